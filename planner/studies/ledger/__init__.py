"""How do the water and the energy stand against the plan and the limits, and where will the season end?

A `table` or a grid gives `rows`, as the operator wrote them. `days` places them in the season, `meters` and `hours`
turn them into amounts, and `actuals` spreads those over the days. `norm` finds what the plan needs for that water,
`condition` how the station stands to it, and `forecast` the season's end. `account` joins them, and `outlook` plans
the rest of the season and the next year.
"""
