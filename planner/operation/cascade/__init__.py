"""A cascade of stations: its water balance, and its plan for the season.

`timeline` lays out the days, `balance` gives the steady flows, and `capacity` what each lift can pump. `rationing`
shares a shortage. `matching` makes the lifts' `orders` fit the `reaches`: `following` lays an order out again, as a
`repeated_day` or else day by day (`corridor_day`). `plan` joins them, refuses `unit_slips`, and adds `plan_warnings`
and `unit_loss`. `scenario` changes a cascade before it is planned, and `hourly` schedules it hour by hour.
"""
