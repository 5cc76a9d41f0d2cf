"""Which diameter costs least?"""
