"""A title and plain help for every key of a station file."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from planner.formulas.friction import LAWS
from planner.formulas.pipework import FITTINGS, MATERIALS
from planner.text.messages import Key, Message, label


def hint(key: Key) -> tuple[Message, Message]:
    """By the longest ending of the key that has one, so that "diameter_m" serves every pipe."""
    names = [part for part in key if isinstance(part, str)]
    if names[0] == "log":
        # No form shows its keys, some of which are the user's own.
        return _HINTS["log"]
    if names[-2:] == ["curve", "npsh_m"]:
        names[-2] = "rated"
    for start in range(len(names)):
        if found := _HINTS.get(".".join(names[start:])):
            return found
    raise KeyError(key)


def titled(message: Message, title_of: Callable[[Key], Message] = lambda key: hint(key)[0]) -> Message:
    """With its key under the titles that its fields have: a station file's, unless `title_of` gives others."""
    key = message.key
    try:
        path = [
            str(part + 1 if isinstance(part, int) else title_of(key[: depth + 1]))
            for depth, part in enumerate(key)
        ]
    except KeyError:
        return message
    # A message with a place is about a file, and there the key itself is what the user must find.
    return replace(message, key=()).at(" › ".join(path)) if path and not message.place else message


def with_field_titles(text: str) -> str:
    """For a page, where a rule that a warning names is a field with a title, and no key."""

    def title(found: re.Match[str]) -> str:
        for block in ("plan", "schedule", "storage"):
            with suppress(KeyError):
                return f"«{hint((block, found[0]))[0]}»"
        return found[0]

    return re.sub(r"(?<![\w.\"])[a-z]+(?:_[a-z0-9]+)+\b(?! =|\.\w)", title, text)


CHOICES = {
    "centrifugal": label("Centrifugal"),
    "mixed-flow": label("Mixed-flow"),
    "axial": label("Axial"),
    "m3/s": label("m³/s"),
    "m3/h": label("m³/h"),
    "L/s": label("L/s"),
    "mm": label("mm"),
    "m": label("m"),
    "continuous": label("Follows the levels at every moment"),
    "step-start": label("From the levels at the step's start"),
    **{name: entry.title for table in (LAWS, MATERIALS, FITTINGS) for name, entry in table.items()},
}
"""The names of the values that a key chooses from."""

LISTED = {"fittings": tuple(FITTINGS)}
"""The values of a key whose type does not list them, because its model checks them itself."""

_HINTS = {
    # The station, its tariff, its limits and its scenarios
    "name": (label("Name"), label("Any name that you will know again.")),
    "notes": (label("Notes"), label("Where the figures come from. They are printed with every plan.")),
    "year": (label("Year"), label("The year in which the season starts. It gives the months their dates.")),
    "display": (label("Units of measure"), label("How the fields and grids show this station.")),
    "display.pump_flow": (
        label("Pumps' flows in"),
        label("For nameplates and curves. The figures are converted."),
    ),
    "display.demand": (
        label("Demand in"),
        label("For the season and the series. The figures are converted."),
    ),
    "display.diameter": (label("Diameters in"), label("For all pipes. The figures are converted.")),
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
    "tariff.timezone": (
        label("Time zone"),
        label(
            "Such as Asia/Tashkent or UTC+5. It is needed for tables in UTC, and where there is summer time."
        ),
    ),
    "tariff.prices": (
        label("Prices by the hour"),
        label(
            "A market's times and prices. The hourly schedule then uses them in place of the price and the zones."
        ),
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
    "limits": (
        label("Limits of water and energy"),
        label("The plan keeps them. If one is below the need, the periods share the cut."),
    ),
    "limits.water_m3": (label("Water limit for the season, m³"), label("The most that may be pumped.")),
    "limits.energy_kwh": (label("Energy limit for the season, kWh"), label("The most that may be used.")),
    "plan": (label("Limits of the plan"), label("What the season plan must keep to.")),
    "plan.allow_unusual": (
        label("Allow unusual figures"),
        label(
            "A figure that seems to be in the wrong unit then gives a warning, and does not stop the plan."
        ),
    ),
    "plan.flow_band": (
        label("Flow band"),
        label(
            "How far the flow may stray from the demand within a day. "
            "The nearest flows above and below are always allowed."
        ),
    ),
    "plan.max_power_kw": (label("Power cap, kW"), label("The most that the whole station may draw at once.")),
    "plan.min_run_h": (
        label("Least run, h"),
        label("A unit that starts runs at least this long. Left empty: the hourly schedule's, or else 2 h."),
    ),
    "plan.min_rest_h": (
        label("Least rest, h"),
        label("A unit that stops rests at least this long. Left empty: the hourly schedule's, or else 2 h."),
    ),
    "plan.balance_days": (
        label("Days over which the water is evened out"),
        label("More days mean fewer starts, which large motors need, and more water held in the canal."),
    ),
    "plan.day_starts": (
        label("The day shift starts at"),
        label("Where the price leaves it free, units are switched in the twelve hours from then."),
    ),
    "plan.accept_shortfall": (
        label("Shortfall that may be accepted"),
        label("A share of each period's water, given up where that spares a unit."),
    ),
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
    "log": (
        label("How the log is read"),
        label("The audit saves it, so that the next export needs no choices."),
    ),
    "accepted": (label("Accepted warnings"), label("The app writes one here when you accept it.")),
    "accepted.text": (label("Warning"), label("In English, with # in the place of each figure.")),
    "accepted.figures": (label("Its figures"), label("The warning comes back when they change.")),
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
    # Pumps, pipes and the site
    "pumps": (label("Pumps"), label("One entry for each type. Like units belong in one entry.")),
    "count": (label("Working units"), label("How many units of this type normally run.")),
    "standby": (
        label("Standby units"),
        label("Further units, which run only where the working ones fall short."),
    ),
    "curve": (
        label("Curve"),
        label("Points from the maker's catalogue or from a test: flow, head, and efficiency or shaft power."),
    ),
    "rated": (
        label("Rated point"),
        label("The figures on the nameplate. A typical curve is estimated from them."),
    ),
    "rated.flow_m3s": (
        label("Rated flow, m³/s"),
        label("Of one unit, as on its nameplate."),
    ),
    "rated.head_m": (label("Rated head, m"), label("The head at the rated flow.")),
    "rated.efficiency": (label("Rated efficiency"), label("Of the pump alone, without its motor.")),
    "rated.kind": (
        label("Kind of pump"),
        label("It sets the estimated curve's shape. Axial pumps are the steepest."),
    ),
    "rated.npsh_m": (
        label("NPSH required, m"),
        label("The suction head that the pump needs, from the catalogue."),
    ),
    "motor_efficiency": (label("Motor efficiency"), label("Left blank, 95 % is assumed.")),
    "motor_kw": (
        label("Motor rating, kW"),
        label("The plan avoids duties that need more shaft power than this."),
    ),
    "branch_k": (
        label("Own pipe's K, s²/m⁵"),
        label("The loss in one unit's own pipes, in m, over the square of its flow in m³/s."),
    ),
    "suction_k": (
        label("Suction part of K, s²/m⁵"),
        label("How much of that K lies before the pump. It matters only for cavitation."),
    ),
    "suction": (label("Suction line"), label("One unit's suction pipes. Their losses are added to its K.")),
    "discharge": (
        label("Discharge line"),
        label("One unit's pipes as far as the main. Their losses are added to its K."),
    ),
    "speed_range": (
        label("Speed range"),
        label(
            "For units with a drive: the least and greatest speed, as shares of the curve's, such as 70 and 100 %."
        ),
    ),
    "drive_efficiency": (
        label("Drive efficiency"),
        label("Left blank, 97 % is assumed for units with a drive."),
    ),
    "trim": (label("Trim, d/D"), label("The cut impeller's diameter over the curve's. 100 % is uncut.")),
    "in_series": (
        label("Pumps in series"),
        label("How many like pumps stand one after another in each unit."),
    ),
    "booster": (
        label("Booster in series"),
        label("An unlike pump in each unit. Its head is added at the same flow."),
    ),
    "head_wear": (label("Head lost to wear"), label("As a share of the curve's head.")),
    "efficiency_wear": (
        label("Efficiency lost to wear"),
        label("As a share of the curve's efficiency."),
    ),
    "preferred_range": (
        label("Preferred range"),
        label("As shares of the best-efficiency flow. A duty outside it gets a warning."),
    ),
    "axis_level_m": (
        label("Pump axis level, m"),
        label("On the same datum as the water levels. With it, the plan avoids cavitation."),
    ),
    "submergence_m": (
        label("Submergence, m"),
        label("How far under the lowest water the maker wants the axis. Axial and mixed-flow pumps need it."),
    ),
    "pumps.kind": (
        label("Kind of pump"),
        label("For a pump given by its curve. Left blank, it is judged from the curve."),
    ),
    "pipeline": (label("Main"), label("The pipe that all the units share.")),
    "main_k": (
        label("Main's K, s²/m⁵"),
        label("The loss in the shared pipe, in m, over the square of the station's flow in m³/s."),
    ),
    "main": (
        label("Pipes of the main"),
        label("Its stretches, one after another. Their losses are added to its K."),
    ),
    "fouling": (
        label("Pipe fouling"),
        label("The share by which all losses exceed those of clean pipes."),
    ),
    "profile": (
        label("Profile"),
        label("The height of the pipe's axis along its length, for the grade line."),
    ),
    "distance_m": (label("Distance, m"), label("Along the pipe, from the pumps.")),
    "elevation_m": (label("Elevation, m"), label("On the same datum as the water levels.")),
    "length_m": (label("Length, m"), label("The pipe's length.")),
    "diameter_m": (label("Diameter, m"), label("Inside the pipe.")),
    "law": (
        label("Friction law"),
        label("Colebrook suits any pipe. Shevelev is for used steel and cast iron."),
    ),
    "material": (label("Material"), label("Gives a typical roughness, if you leave the roughness blank.")),
    "roughness_mm": (label("Roughness, mm"), label("The wall's equivalent sand roughness.")),
    "c": (label("Hazen–Williams C"), label("Only for that law. Smoother pipes have a greater C.")),
    "n": (label("Manning's n"), label("Only for that law. Rougher pipes have a greater n.")),
    "a2": (label("Fedorov's a₂"), label("Only for that law, from its table of materials.")),
    "local_loss": (
        label("Local losses, Σξ"),
        label("The sum of the loss coefficients, beside those of the fittings."),
    ),
    "fittings": (label("Fittings"), label("Each adds its typical loss coefficient.")),
    "parallel": (label("Like pipes side by side"), label("They share the flow equally.")),
    "beside": (
        label("Unlike pipes beside it"),
        label("Other pipes along the same stretch, which share its flow."),
    ),
    "site": (label("Site"), label("It matters for friction and cavitation.")),
    "altitude_m": (label("Altitude, m"), label("Above the sea. Left blank, the lower water level is taken.")),
    "water_temperature_c": (
        label("Water temperature, °C"),
        label("It sets the viscosity and the vapour pressure."),
    ),
    "npsh_margin_m": (
        label("NPSH margin, m"),
        label("How much suction head must be left over what the pump needs."),
    ),
    # The storage and the hourly schedule
    "storage": (
        label("Storage"),
        label("A pool or a tank on the delivery side, from which the demand is drawn."),
    ),
    "storage.min_m3": (label("Least volume, m³"), label("The schedule never draws the storage below this.")),
    "storage.max_m3": (
        label("Greatest volume, m³"),
        label("The schedule never fills the storage above this."),
    ),
    "storage.initial_m3": (
        label("Volume at the start, m³"),
        label("The schedule ends with at least this much."),
    ),
    "storage.bottom_m": (
        label("Level of the bottom, m"),
        label("The water level at no volume. With the area, it lets the head follow the stored volume."),
    ),
    "storage.area_m2": (
        label("Water surface, m²"),
        label("For upright walls. For sloping banks, give the table."),
    ),
    "storage.levels": (
        label("Level–volume table"),
        label("In place of the bottom and the area. The volume must rise with the level."),
    ),
    "schedule": (
        label("Hourly schedule"),
        label("The demand hour by hour, and the limits on running the units."),
    ),
    "schedule.series": (
        label("Demand series"),
        label("Times, with demands, prices or levels. What it lacks is taken from the season table."),
    ),
    "schedule.step_minutes": (
        label("Step, minutes"),
        label("Units switch only between steps. From 15 to 120; left out, the series' own step, or an hour."),
    ),
    "schedule.stepping": (
        label("Flow within a step"),
        label(
            "The real flow follows the levels. Take it from the step's start only to compare with a published "
            "result: that error adds up over days."
        ),
    ),
    "schedule.canal_buffer_m3": (
        label("Canal buffer, m³"),
        label(
            "For a station with no storage. The canal may run ahead of the demand by half of this, or behind by half."
        ),
    ),
    "schedule.min_run_h": (label("Least run, h"), label("A unit that starts runs at least this long.")),
    "schedule.min_rest_h": (label("Least rest, h"), label("A unit that stops rests at least this long.")),
    "schedule.max_starts_per_day": (
        label("Most starts a day"),
        label("For each unit, from midnight to midnight."),
    ),
    "schedule.start_cost": (label("Cost of a start"), label("The wear of one start of one unit, as money.")),
    "schedule.power_caps": (
        label("Power caps by time of day"),
        label("Hours in which the station may draw only so much."),
    ),
    "power_caps.max_kw": (label("Power cap, kW"), label("For the whole station. With 0, no unit runs.")),
    "schedule.units": (
        label("Units at the start"),
        label("Each unit's running hours so far, and whether it is running."),
    ),
    "schedule.units.unit": (
        label("Unit number"),
        label("Counted from 1 within its type. Standby units come last."),
    ),
    "schedule.units.hours": (label("Hours so far"), label("The rota favours the units that have run least.")),
    "schedule.units.running": (
        label("Running"),
        label("If no unit says, those that the first step needs count as already running."),
    ),
    "schedule.settings": (
        label("Settings to choose from"),
        label("How many speeds, and how many blade angles, each pump may take. More are slower to search."),
    ),
    # Economics
    "economics": (
        label("Economics"),
        label("What pipes, pumps and motors are chosen by. Prices are in the tariff's currency."),
    ),
    "economics.pipe_price_per_m": (
        label("Price of a metre of 1,000 mm pipe"),
        label("Bought and laid. The prices of other diameters are scaled from it."),
    ),
    "economics.pipe_price_exponent": (
        label("Price exponent"),
        label("A pipe's price grows as its diameter to this power. Left out: an illustrative 1.5."),
    ),
    "economics.pipe_prices": (
        label("Price list of pipes"),
        label("The diameters on offer. With a list, only these are compared, at these prices."),
    ),
    "economics.pipe_prices.diameter_m": (label("Diameter, m"), label("Inside the pipe.")),
    "economics.pipe_prices.price_per_m": (label("Price of a metre"), label("Bought and laid.")),
    "economics.payback_years": (
        label("Payback time T, years"),
        label("The years in which a pipe must repay its price. Left out: an illustrative 8."),
    ),
    "economics.upkeep_share": (
        label("Depreciation and repair B"),
        label("A yearly share of the pipe's price. Left out: an illustrative 5 %."),
    ),
    "economics.economic_factor": (
        label("Economic factor E"),
        label("Used only in the course's short formula. Left out: an illustrative 1."),
    ),
    "economics.life_years": (
        label("Service life, years"),
        label("The years of running that a pump's life-cycle cost counts. Left out: an illustrative 20."),
    ),
    "economics.discount_rate": (
        label("Discount rate"),
        label("A year, net of inflation. Left out: an illustrative 8 %."),
    ),
    "economics.maintenance_share": (
        label("Maintenance of the units"),
        label("A yearly share of their price."),
    ),
    "economics.drive_price_per_kw": (
        label("Price of a speed drive, per kW"),
        label("Without it, a choice with drives has no life-cycle cost."),
    ),
    "economics.building_cost_per_unit": (
        label("Building and valves, per unit"),
        label("What each installed unit costs beside its pump and motor. Left out: nothing."),
    ),
    "economics.motor_reserve": (
        label("Motor reserve"),
        label("The share added to the greatest shaft power. Left out: an illustrative 10 %."),
    ),
}
