"""The one costing: only here do power and time become money.

`prices` reads a station's tariff and gives its supply over a season, over steps, or in the mean.
`costing` holds those supplies, as arrays that know no station: they tell the optimizers what running costs, and make
the bill of a replay.
"""
