"""Which pump, and how many?"""
