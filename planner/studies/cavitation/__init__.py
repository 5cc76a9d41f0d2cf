"""How high may the pumps stand, and which motors do they need?"""
