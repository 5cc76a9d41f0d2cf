"""How the units are run: over the season, and hour by hour."""
