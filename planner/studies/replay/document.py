"""A replay, laid out."""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from planner.documents import (
    Attachment,
    Block,
    Bullets,
    Chart,
    Column,
    Detail,
    Document,
    Figure,
    Plot,
    Remark,
    Section,
    Table,
)
from planner.documents.amounts import money, short, with_currency
from planner.station.station import Station
from planner.studies.measured import Measured
from planner.studies.replay.best import Hindsight
from planner.studies.replay.charts import days_chart
from planner.studies.replay.interval import CONFIDENCE
from planner.studies.replay.log_times import minute_text
from planner.studies.replay.result import AMOUNTS, SIDES, LogReplay
from planner.studies.schedule import tables
from planner.studies.schedule.charts import schedule_chart, schedule_days
from planner.studies.schedule.document import day_sheet_blocks, schedule_json
from planner.text.messages import Message, _, number


def replay_json(
    station: Station, log: Measured, replayed: LogReplay, best: Hindsight | None = None
) -> dict[str, Any]:
    total, record = replayed.total, replayed.record
    sides = _sides(total)
    for side in SIDES:
        sides[side] |= {name: total[f"{side}_{name}"] for name in ("demand_charge", "peak_kw")}
    errors = {name: each.model_dump() if (each := getattr(record, name, None)) else None for name in AMOUNTS}
    return {
        "name": station.name,
        "currency": replayed.currency,
        **sides,
        "interval": {"confidence": CONFIDENCE, **errors} if any(errors.values()) else None,
        "days": [{"day": str(day["day"]), **_sides(day)} for day in replayed.days.to_dict("records")],
        **({"best": _best_json(best)} if best else {}),
        "basis": _basis(station, replayed),
        "warnings": _warnings(log, replayed, best),
    }


def _sides(figures: Mapping[Any, Any]) -> dict[str, Any]:
    sides = {
        side: {name: figures[f"{side}_{name}"] for name in ("energy_kwh", "volume_m3", "cost")}
        for side in SIDES
    }
    for name, unit in AMOUNTS.items():
        low, high = _interval(figures, name)
        sides["modelled"] |= {f"{name}_{unit}_low": low, f"{name}_{unit}_high": high}
    return {
        "hours": figures["hours"],
        **sides,
        "difference": {name: figures[f"{name}_difference"] for name in AMOUNTS},
    }


def _interval(figures: Mapping[str, float], name: str) -> tuple[float, float]:
    amount, margin = figures[f"modelled_{name}_{AMOUNTS[name]}"], figures[f"{name}_margin"]
    return max(amount * (1 - margin), 0), amount * (1 + margin)


def _best_json(best: Hindsight) -> dict[str, Any]:
    found = schedule_json(best.station, best.schedule)
    return {
        name: value for name, value in found.items() if name not in ("name", "notes", "currency", "warnings")
    } | {
        "hindsight": True,
        "from": minute_text(best.first),
        "to": minute_text(best.end),
        **{
            name: getattr(best, name)
            for name in ("log_cost", "log_energy_kwh", "log_starts", "saving", "volume_m3", "final_m3")
        },
        "broken_rules": [
            {
                "rule": each.rule,
                "times": each.times,
                "first": minute_text(each.first),
                "limit": each.limit,
                "worst": each.worst,
            }
            for each in best.broken
        ],
    }


def _warnings(log: Measured, replayed: LogReplay, best: Hindsight | None) -> tuple[Message, ...]:
    of_best = (*best.warnings, *best.schedule.warnings) if best else ()
    # The schedule is set beside the log here, and not beside level control.
    found = (
        each for each in (*log.warnings, *replayed.warnings, *of_best) if each.code != "schedule.control"
    )
    return tuple({each.text: each for each in found}.values())


def replay_document(
    station: Station, log: Measured, replayed: LogReplay, best: Hindsight | None = None
) -> Document:
    table, titles = _days_table(replayed), {"energy": _("Energy, kWh"), "volume": _("Volume, m³")}
    by_day: list[Block] = [
        Chart(partial(days_chart, replayed, name, title), narrow=True, editable=_plots(table, name, title))
        for name, title in titles.items()
        if replayed.days.filter(like=f"_{name}_").notna().any(axis=None)
    ]
    by_day += [table, *map(Remark, _table_remarks(replayed))]
    blocks = (
        [*_best_blocks(best, replayed), Section(_("Metered and modelled"), [_sentence(replayed), *by_day])]
        if best
        else by_day
    )
    return Document(
        _("Replay"),
        _best_sentence(best, replayed.currency) if best else _sentence(replayed),
        _best_figures(best, replayed.currency) if best else _figures(replayed),
        [*blocks, Detail(_("What was taken for what"), [Bullets(_basis(station, replayed))])],
        _warnings(log, replayed, best),
        log.caveats,
        basis=_best_basis(best, replayed) if best else "",
        subtitle="" if log.is_sample else station.name,
    )


def _sentence(replayed: LogReplay) -> str:
    total, parts = replayed.total, []

    def amounts(side: str) -> Iterator[str]:
        for name, unit in (("energy", _("kWh")), ("volume", _("m³"))):
            margin = total[f"{name}_margin"] if side == "modelled" else math.nan
            if not math.isnan(amount := total[f"{side}_{name}_{AMOUNTS[name]}"]):
                yield f"{short(amount)} {unit}" + (
                    "" if math.isnan(margin) else f" ± {number(100 * margin, '.1f')} %"
                )

    if metered := tuple(amounts("metered")):
        parts.append(_("The meters show {metered}.", metered=metered))
    if modelled := tuple(amounts("modelled")):
        parts.append(_("The model gives {modelled}.", modelled=modelled))
    if not math.isnan(total["metered_cost"]):
        parts.append(
            _("The metered energy cost {cost}.", cost=money(total["metered_cost"], replayed.currency))
        )
    return " ".join(parts)


def _figures(replayed: LogReplay) -> list[Figure]:
    total, currency = replayed.total, replayed.currency
    return [
        Figure(with_currency(_("Metered cost"), currency), total["metered_cost"]),
        Figure(with_currency(_("Modelled cost"), currency), total["modelled_cost"]),
        Figure(_("Model's error in energy"), total["energy_difference"], "+z.1%"),
        Figure(_("Model's error in volume"), total["volume_difference"], "+z.1%"),
    ]


def _headers(name: str) -> tuple[str, str]:
    return (
        (_("Metered, kWh"), _("Modelled, kWh")) if name == "energy" else (_("Metered, m³"), _("Modelled, m³"))
    )


def _days_table(replayed: LogReplay) -> Table:
    days, total, currency = replayed.days, replayed.total, replayed.currency
    columns = [
        Column(_("Day") if replayed.rows.timeline else _("Period"), map(str, days["day"]), total="Σ"),
        Column(_("Hours"), days["hours"], ",.1f", total["hours"]),
    ]
    for name, title in (("energy", _("Model's error in energy")), ("volume", _("Model's error in volume"))):
        for side, header in zip(SIDES, _headers(name), strict=True):
            key = f"{side}_{name}_{AMOUNTS[name]}"
            columns.append(Column.of_amounts(header, days[key], total[key]))
        key = f"{name}_difference"
        columns.append(Column(f"{title}, %", 100 * days[key], "+z.1f", 100 * total[key]))
    for side, title in zip(SIDES, (_("Metered cost"), _("Modelled cost")), strict=True):
        costs = days[f"{side}_cost"]
        columns.append(Column.of_amounts(with_currency(title, currency), costs, costs.sum(min_count=1)))
    return Table.of_known(*columns, download="replay.csv")


def _plots(table: Table, name: str, title: str) -> list[Plot]:
    return [
        Plot(
            table,
            "column",
            table.headers[0],
            [each for each in _headers(name) if each in table.headers],
            title,
        )
    ]


def _table_remarks(replayed: LogReplay) -> Iterator[str]:
    days, record = replayed.days, replayed.record
    if (charge := replayed.total["metered_demand_charge"]) > 0:
        yield _(
            "The days' costs are for energy alone. The whole cost also has a demand charge of {charge}, in full for "
            "each month that the log touches.",
            charge=money(charge, replayed.currency),
        )
    if record and record.energy and record.volume and days["energy_margin"].notna().any():
        yield _(
            "The intervals hold with {confidence:.0%} confidence, by the fit's own errors on {days} days that were "
            "left out of it, and widened for flows and lifts unlike those days'. For one day they are up to "
            "± {energy:.1f} % of the energy and ± {volume:.1f} % of the volume. "
            "They do not allow for wear since the fit.",
            confidence=CONFIDENCE,
            days=record.volume.days,
            energy=100 * days["energy_margin"].max(),
            volume=100 * days["volume_margin"].max(),
        )


def _basis(station: Station, replayed: LogReplay) -> list[str]:
    rows, lines = replayed.rows, list[str]()
    for index, name in enumerate(station.pump_names):
        if units := tuple(
            unit for unit, match in zip(rows.log.units, rows.matches, strict=True) if match.pump == index
        ):
            lines.append(_("{units}: pump {pump}.", units=units, pump=name))
    return [*lines, *map(str, replayed.basis)]


def _best_sentence(best: Hindsight, currency: str) -> str:
    costs = {"paid": money(best.log_cost, currency), "cost": money(best.schedule.cost, currency)}
    if best.saving <= 5e-4 * abs(best.log_cost):
        answer = _(
            "On the model you paid {paid}. The schedule that was found would have cost {cost}, which is no less.",
            **costs,
        )
    else:
        share = f" ({number(100 * best.saving / best.log_cost, '.1f')} %)" if best.log_cost > 0 else ""
        answer = _(
            "On the model you paid {paid}; this schedule would have cost {cost}, which is {saving} less.",
            saving=money(best.saving, currency) + share,
            **costs,
        )
    hindsight = _(
        "It has hindsight: it knows the water and the prices ahead, so a real saving would be smaller."
    )
    return f"{answer} {hindsight}"


def _best_figures(best: Hindsight, currency: str) -> list[Figure]:
    return [
        Figure(with_currency(_("The log, on the model"), currency), best.log_cost),
        Figure(with_currency(_("The schedule"), currency), best.schedule.cost),
        Figure(with_currency(_("Saving with hindsight"), currency), best.saving),
    ]


def _best_basis(best: Hindsight, replayed: LogReplay) -> str:
    return _(
        "Both move {volume} m³ on the same model, and take the stored water from {first:,.0f} to {last:,.0f} m³. "
        "No schedule within the rules costs less than {bound}.",
        volume=short(best.volume_m3),
        first=best.initial_m3,
        last=best.final_m3,
        bound=money(best.schedule.lower_bound, replayed.currency, down=True),
    )


def _best_blocks(best: Hindsight, replayed: LogReplay) -> Iterator[Block]:
    found = best.schedule
    yield Chart(partial(schedule_chart, best.station, found))
    yield Table(
        Column(_("Way of running"), [_("The log, on the model"), _("The schedule")]),
        Column.of_amounts(_("Energy, kWh"), [best.log_energy_kwh, found.energy_kwh]),
        Column(_("Starts"), [best.log_starts, int(found.units["starts"].sum())], ",.0f"),
        Column.of_amounts(with_currency(_("Cost"), replayed.currency), [best.log_cost, found.cost]),
    )
    if found.start_cost:
        yield Remark(_("Both costs include the station's cost of a start."))
    yield Attachment(
        _("Steps"),
        partial(tables.steps_to_calculate_with, best.station, found),
        "steps.csv",
        _("Every step (CSV)"),
    )
    yield Section(_("The rules that the schedule keeps"), list(_broken_rules(best)))
    days = schedule_days(found)
    yield Section(_("Day sheet"), list(day_sheet_blocks(found, days, days[0])))


def _broken_rules(best: Hindsight) -> Iterator[Block]:
    if not (broken := best.broken):
        yield _("The log keeps them too.")
        return
    yield _("The log breaks these. That may have made it cheaper.")

    def figure(value: float) -> str:
        return number(value, ",.0f" if abs(value) >= 1000 else ".3g")

    yield Table(
        Column(_("Rule"), [each.title for each in broken]),
        Column(_("Limit"), [figure(each.limit) for each in broken], "s"),
        Column(_("The log's worst"), [figure(each.worst) for each in broken], "s"),
        Column(_("Times broken"), [each.times for each in broken], ",.0f"),
        Column(_("First at"), [minute_text(each.first) for each in broken]),
    )
