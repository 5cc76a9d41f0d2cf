"""How should a cascade of stations run, and what does its water cost at each lift?"""
