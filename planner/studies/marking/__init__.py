"""What does a pump's marking say?"""
