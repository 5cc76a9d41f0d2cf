"""What does the station look like in a period: its levels, its pipes, and which units run?"""
