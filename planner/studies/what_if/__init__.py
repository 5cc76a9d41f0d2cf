"""What changes if the demand, the levels, the price or the pumps do?"""
