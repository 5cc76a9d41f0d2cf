"""The hourly schedule as sentences and tables for people."""

import math
from datetime import date

import pandas as pd

from planner.documents.grid import Grid, fitting_format, money, with_currency
from planner.hydraulics.modes import describe_mode
from planner.operation.hourly import Schedule
from planner.text.messages import _


def schedule_sentence(found: Schedule, currency: str) -> str:
    """The answer, and how near the best it is."""
    answer = _(
        "The schedule meets the demand with {energy:,.0f} kWh, for {cost}.",
        energy=found.energy_kwh,
        cost=money(found.cost, currency),
    )
    if found.gap < 1e-6:
        return f"{answer} {_('No schedule within these limits costs less.')}"
    proof = _(
        "No schedule within these limits costs less than {bound}, so it is within {gap} % of the best.",
        bound=money(found.lower_bound, currency),
        gap=_rounded_up(100 * found.gap),
    )
    return f"{answer} {proof}"


def _rounded_up(value: float) -> str:
    """To two digits, and never claiming more than was proved.

    >>> _rounded_up(0.7512), _rounded_up(0.00012), _rounded_up(123)
    ('0.76', '0.00012', '130')
    """
    places = 1 - math.floor(math.log10(value))
    return f"{math.ceil(round(value * 10**places, 9)) / 10**places:.{max(places, 0)}f}"


def saving_sentence(found: Schedule, currency: str) -> str:
    """Empty where level control cannot be compared."""
    if (control := found.level_control) is None:
        return ""
    values = {"cost": money(control.cost, currency), "difference": money(abs(control.saving), currency)}
    if abs(control.saving) <= 5e-4 * abs(control.cost):
        return _(
            "Level control (start when low, stop when high) would cost about the same: {cost}.", **values
        )
    if control.saving < 0:
        return _(
            "Level control (start when low, stop when high) would cost {cost}, which is {difference} less. "
            "It switches at any moment, and keeps no limit on runs or starts.",
            **values,
        )
    share = f" ({100 * control.saving / control.cost:.1f} %)" if found.cost > 0 else ""
    return _(
        "Level control (start when low, stop when high) would cost {cost}: the schedule saves {saving}.",
        cost=values["cost"],
        saving=values["difference"] + share,
    )


def day_names(found: Schedule, times: "pd.Series[pd.Timestamp]") -> list[str]:
    """Dates, or "Day 1" where the input has none."""
    if found.dated:
        return list(times.dt.strftime("%Y-%m-%d"))
    numbers = (times.dt.normalize() - found.steps["time"].iloc[0].normalize()).dt.days + 1
    names = {number: _("Day {number}", number=number) for number in numbers.unique()}
    return [names[number] for number in numbers]


def day_sheet_grid(found: Schedule, day: date | None = None) -> Grid:
    """What the operator does, and when. One day's sheet begins with the units that are running at midnight."""
    events = found.events if day is None else _events_of(found, pd.Timestamp(day))
    actions = {
        "run": _("keep unit {unit} running", unit="{unit}"),
        "start": _("start unit {unit}", unit="{unit}"),
        "stop": _("stop unit {unit}", unit="{unit}"),
        "set": _("adjust unit {unit}", unit="{unit}"),
    }
    settings = [
        (_("Speed, %"), 100 * events["speed"], ".1f"),
        (_("Blade angle, °"), events["blade_angle_deg"], "+.1f"),
    ]
    return Grid.of(
        (_("Day"), day_names(found, events["time"]), ""),
        (_("Time"), events["time"].dt.strftime("%H:%M"), ""),
        (
            _("Action"),
            (actions[a].format(unit=u) for a, u in zip(events["action"], events["unit"], strict=True)),
            "",
        ),
        *(column for column in settings if column[1].notna().any()),
    )


def _events_of(found: Schedule, midnight: pd.Timestamp) -> pd.DataFrame:
    events = found.events
    own: pd.DataFrame = events[events["time"].dt.normalize() == midnight]
    latest = events[events["time"] < midnight].drop_duplicates("unit", keep="last")
    carried = latest[
        (latest["action"] != "stop") & ~latest["unit"].isin(own["unit"][own["time"] == midnight])
    ]
    if carried.empty or midnight > found.steps["time"].iloc[-1]:
        return own
    return pd.concat([carried.sort_values("unit").assign(time=midnight, action="run"), own])


def rota_grid(found: Schedule) -> Grid:
    """Each unit's hours and starts."""
    units = found.units
    names = [
        _("{unit} (standby)", unit=name) if standby else name
        for name, standby in zip(units["unit"], units["standby"], strict=True)
    ]
    totals = [
        (_("Hours before"), units["hours_before"], ",.1f"),
        (_("Hours after"), units["hours_before"] + units["hours"], ",.1f"),
    ]
    return Grid.of(
        (_("Pumping unit"), names, ""),
        (_("Hours"), units["hours"], ",.1f"),
        (_("Starts"), units["starts"], ",d"),
        *(totals if units["hours_before"].any() else []),
    )


def steps_grid(found: Schedule, currency: str) -> Grid:
    steps = found.steps
    level = [(_("Level at the end, m"), steps["level_m"], ".2f")] if steps["level_m"].notna().any() else []
    return Grid.of(
        (_("Day"), day_names(found, steps["time"]), ""),
        (_("Time"), steps["time"].dt.strftime("%H:%M"), ""),
        (_("Units"), map(describe_mode, steps["units"], steps["speed"], steps["blade_angle_deg"]), ""),
        (_("Demand, m³/s"), steps["demand_m3s"], "#.4g"),
        (_("Flow, m³/s"), steps["flow_m3s"], "#.4g"),
        (_("Power, kW"), steps["power_kw"], ",.1f"),
        (with_currency(_("Price of a kWh"), currency), steps["price"], fitting_format(steps["price"])),
        (_("Stored at the end, m³"), steps["volume_m3"], fitting_format(steps["volume_m3"])),
        *level,
    )


def days_grid(found: Schedule, currency: str, by_month: bool = False) -> Grid:
    """Water, energy and its cost for each day or month, with the totals in the last row."""
    steps, hours = found.steps, found.step_minutes / 60
    names = pd.Series(day_names(found, steps["time"]))
    if by_month:
        of_month = names.groupby(steps["time"].dt.to_period("M"))
        names = (
            names.str[:7] if found.dated else of_month.transform("first") + " – " + of_month.transform("last")
        )
    amounts = {
        _("Demand, m³"): steps["demand_m3s"] * hours * 3600,
        _("Pumped, m³"): steps["flow_m3s"] * hours * 3600,
        _("Energy, kWh"): steps["power_kw"] * hours,
        with_currency(_("Cost of energy"), currency): steps["power_kw"] * hours * steps["price"],
    }
    sums = pd.DataFrame(amounts).groupby(names, sort=False).sum()
    peaks = steps["power_kw"].groupby(names, sort=False).max()
    columns = {title: [*sums[title], sums[title].sum()] for title in amounts}
    columns[_("Peak, kW")] = [*peaks, found.peak_kw]
    return Grid.of(
        (_("Period") if by_month else _("Day"), [*sums.index, _("Total")], ""),
        *((title, values, fitting_format(values)) for title, values in columns.items()),
    )


def cost_grid(found: Schedule, currency: str) -> Grid:
    """What the cost is made of."""
    parts = {
        _("Cost of energy"): found.energy_cost,
        _("Cost of starts"): found.start_cost,
        _("Demand charge"): found.demand_charge,
        _("Total"): found.cost,
    }
    amounts = (with_currency(_("Amount"), currency), parts.values(), fitting_format(parts.values()))
    return Grid.of((_("Cost"), parts, ""), amounts)
