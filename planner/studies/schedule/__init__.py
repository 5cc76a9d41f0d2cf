"""Which units run in each hour?"""
