"""A cascade of stations: its water balance, and its plan for the season."""
