"""Which units run in each period, and at what cost?"""
