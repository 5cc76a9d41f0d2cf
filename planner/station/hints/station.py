"""The station, its tariff, its limits and its scenarios."""

from planner.text.messages import label

HINTS = {
    "name": (label("Name"), label("Any name that you will know again.")),
    "notes": (label("Notes"), label("Where the figures come from. They are printed with every plan.")),
    "year": (label("Year"), label("The year in which the season starts. It gives the months their dates.")),
    "season": (
        label("Season table"),
        label("A row for each period: its days, the flow to deliver and the two water levels."),
    ),
    "tariff": (label("Tariff"), label("What the electricity costs.")),
    "tariff.currency": (label("Currency"), label("Only a label, such as UZS.")),
    "tariff.price": (label("Price of a kWh"), label("The price in the hours that no zone covers.")),
    "tariff.demand_charge": (
        label("Demand charge, per kW"),
        label("Paid each month on that month's highest power."),
    ),
    "tariff.zones": (
        label("Price zones"),
        label("Hours of the day with a higher or a lower price. They may not overlap."),
    ),
    "from": (label("From"), label("A time of day, such as 22:00.")),
    "to": (label("To"), label("A time of day. It may be past midnight, such as 06:00.")),
    "zones.factor": (
        label("Price factor"),
        label("The price is multiplied by this: 1.5 is half as dear again."),
    ),
    "plan": (label("Limits of the plan"), label("What the season plan must keep to.")),
    "plan.flow_band": (
        label("Flow band"),
        label(
            "How far the flow may stray from the demand within a day: 0.1 is 10 %. "
            "The nearest flows above and below are always allowed."
        ),
    ),
    "plan.max_power_kw": (label("Power cap, kW"), label("The most that the whole station may draw at once.")),
    "outages": (
        label("Units out of service"),
        label("With no periods and no times, the unit is out all season."),
    ),
    "pump": (label("Pump"), label("Which pump type.")),
    "outages.units": (label("Units out"), label("How many of this type's units are out.")),
    "outages.unit": (label("Unit number"), label("Which unit, counted from 1, if it matters for the rota.")),
    "outages.periods": (label("Periods"), label("The periods in which the units are out.")),
    "outages.from": (label("From"), label("In place of periods: a date and time, such as 2027-07-15 06:00.")),
    "outages.to": (label("To"), label("In place of periods: a date and time, such as 2027-07-15 06:00.")),
    "loss_estimate": (
        label("First estimate of losses"),
        label("The course's estimate, shown step by step in the calculation note. The plan does not use it."),
    ),
    "loss_estimate.local_m": (label("Local losses, m"), label("Usually 1.0 to 1.5 m.")),
    "loss_estimate.friction_m_per_km": (
        label("Friction loss, m/km"),
        label("Left blank: 4 below 3 m³/s of station flow, 3.5 up to 10, and 3 above."),
    ),
    "scenarios": (
        label("Scenarios"),
        label("Named changes to the station, compared side by side on the What if page."),
    ),
    "demand_factor": (label("Demand factor"), label("Every period's flow is multiplied by this.")),
    "lower_level_change_m": (
        label("Source level, change in m"),
        label("Negative where the river or canal that you pump from falls."),
    ),
    "upper_level_change_m": (
        label("Delivery level, change in m"),
        label("Positive where the water must be lifted higher."),
    ),
    "price_factor": (label("Price factor"), label("The price of a kWh is multiplied by this.")),
    "scenarios.wear": (
        label("Pump wear"),
        label("The share of head, and of efficiency, that every pump loses."),
    ),
    "unit_out": (label("A unit out"), label("This pump type loses one unit for the whole season.")),
    "extra_unit": (label("One more unit"), label("This pump type gains one working unit.")),
    "speed_drive": (
        label("Speed drives"),
        label("This type's units get drives: 70 to 100 % of speed, 97 % efficient."),
    ),
    "investment": (label("Investment"), label("What the change costs once. With it, the payback is shown.")),
}
