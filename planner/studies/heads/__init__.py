"""What is the weighted mean head, and what does the system need?"""
