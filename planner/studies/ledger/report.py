"""One page on a ten-day period or a month, to sign and hand in."""

from collections.abc import Sequence

import numpy as np

from planner.documents import Block, Column, Document, Remark, Table
from planner.studies.ledger import findings
from planner.studies.ledger.account import LIMITS, Ledger
from planner.studies.ledger.days import Dates, month_of, ten_days_of
from planner.studies.ledger.document import marked, split_sentence
from planner.studies.ledger.table import unplaced
from planner.text.messages import InputError, Message, Rank, _, first_few, msg, number

_TO_FILL_IN = "_" * 18
_MOST_ENTRIES, _MOST_REMARKS = 31, 6


def report_spans(ledger: Ledger) -> list[Dates]:
    """The ten-day periods and months that have entries, the latest first. Without dates, the season's periods."""
    season = ledger.axis.season
    days = [ledger.axis.day(index) for index in np.flatnonzero(ledger.actuals.recorded).tolist()]
    spans = (
        {unit_of(day) for day in days for unit_of in (ten_days_of, month_of)}
        if season.season.dated
        else set(season.periods)
    )
    whole = [each for each in spans if ledger.actuals.recorded[ledger.axis.of(each)].any()]
    # A ten-day period that is only a share of a month's entry has nothing of its own to report.
    own = [each for each in whole if each.days > 11 or not _is_shared_out(ledger, each)]
    return sorted(own or whole, key=lambda each: (min(each.last, ledger.last_day), -each.days), reverse=True)


def report_span(ledger: Ledger, text: str) -> Dates:
    """Of a period's name or dates. "last" is the latest."""
    dates = report_spans(ledger)[0] if text == "last" else ledger.axis.season.dates(text)
    if dates is None:
        raise InputError(unplaced(ledger.station, text))
    if not ledger.actuals.recorded[ledger.axis.of(dates)].any():
        raise InputError(msg("ledger.no_entry", "There is no entry for {days}.", days=str(dates)))
    return dates


def span_title(ledger: Ledger, dates: Dates) -> str:
    season = ledger.axis.season
    return str(dates) if season.season.dated else season.season.names[season.periods.index(dates)]


def _is_shared_out(ledger: Ledger, dates: Dates) -> bool:
    days, joined = ledger.axis.of(dates), np.append(ledger.actuals.joined, False)
    return bool(joined[min(days.start, len(joined) - 1)] or joined[min(days.stop, len(joined) - 1)])


def period_report(ledger: Ledger, dates: Dates, caveats: Sequence[Message] = ()) -> Document:
    days = ledger.axis.of(dates)
    own, so_far = ledger.book.sums(days), ledger.book.sums(slice(0, days.stop))
    entries = ledger.entries[(ledger.entries["to"] >= dates.first) & (ledger.entries["from"] <= dates.last)]
    blocks: list[Block] = [
        _balance(ledger, days, own, so_far),
        split_sentence(own) if np.isfinite(own["norm_kwh"]) else "",
        Table.of_known(
            Column(_("Period"), marked(entries["period"], entries["water_from_hours"])),
            Column.of_amounts(_("Plan, m³"), entries["planned_m3"]),
            Column.of_amounts(_("Water, m³"), entries["actual_m3"]),
            Column.of_amounts(_("Plan, kWh"), entries["planned_kwh"]),
            Column.of_amounts(_("Energy, kWh"), entries["actual_kwh"]),
            Column(_("Norm, kWh per 1,000 m³"), entries["norm_kwh_per_1000_m3"], ",.1f"),
            Column(_("Actual, kWh per 1,000 m³"), entries["actual_kwh_per_1000_m3"], ",.1f"),
        )
        if 1 < len(entries) <= _MOST_ENTRIES
        else "",
        _hours(ledger, days),
        *map(
            Remark,
            (*caveats, *_remarks(ledger, dates, own, entries["period"][entries["questioned"]].tolist())),
        ),
        "    ".join(f"{who} {_TO_FILL_IN}" for who in (_("Issued by"), _("Received by"), _("Date"))),
    ]
    return Document(
        _("Water and energy: {days}", days=span_title(ledger, dates)),
        findings.against_plan(own),
        blocks=blocks,
        subtitle=ledger.given.name,
        tab=_("Report"),
        one_page=True,
    )


def _balance(ledger: Ledger, days: slice, own: dict[str, float], so_far: dict[str, float]) -> Table:
    rows: list[tuple[str, float, float, float, float]] = []
    for quantity, unit, title in (("water", "m3", _("Water, m³")), ("energy", "kwh", _("Energy, kWh"))):
        limits = ledger.axis.spread(ledger.axis.season.season.column(LIMITS[quantity][1]))
        limit = limits[days].sum() if (ledger.axis.period[days] >= 0).any() else np.nan
        for sums, name, most in (
            (own, title, limit),
            (so_far, _("{title}, from the season's start", title=title), ledger.season_limit(quantity)),
        ):
            name = marked([name], [quantity == "water" and bool(sums["water_from_hours"])])[0]
            rows.append(
                (name, most, sums[f"planned_{unit}"], sums[f"actual_{unit}"], most - sums[f"actual_{unit}"])
            )
    rows.append(
        (
            _("kWh per 1,000 m³ (norm and actual)"),
            np.nan,
            own["norm_kwh_per_1000_m3"],
            own["actual_kwh_per_1000_m3"],
            np.nan,
        )
    )
    names, most, planned, actual, left = zip(*rows, strict=True)

    def shown(values: Sequence[float]) -> list[object]:
        return [*values[:-1], number(values[-1], ",.1f") if np.isfinite(values[-1]) else np.nan]

    return Table.of_known(
        Column("", names),
        Column(_("Limit"), most, ",.0f"),
        Column(_("Plan"), shown(planned), ",.0f"),
        Column(_("Actual"), shown(actual), ",.0f"),
        Column(
            _("Of the plan"),
            [one / other if other > 0 else np.nan for one, other in zip(actual, planned, strict=True)],
            ".1%",
        ),
        Column(_("Left of the limit"), left, "z,.0f"),
    )


def _hours(ledger: Ledger, days: slice) -> str:
    known = {
        name: daily[days] for name, daily in ledger.actuals.hours.items() if np.isfinite(daily[days]).any()
    }
    listed = "; ".join(f"{name} — {number(np.nansum(daily))}" for name, daily in known.items())
    return listed and _("Running hours: {hours}.", hours=listed)


def _remarks(ledger: Ledger, dates: Dates, own: dict[str, float], doubted: list[str]) -> list[Message | str]:
    """The forecast and the drift are today's, so only the latest report has them."""
    remarks: list[Message | str] = []
    if own["days"] < dates.days:
        remarks.append(
            _(
                "Days entered: {days} of {all}. The plan is that of those days.",
                days=own["days"],
                all=dates.days,
            )
        )
    if _is_shared_out(ledger, dates):
        remarks.append(_("An entry reaches beyond these days. Its share of them is estimated by the plan."))
    if doubted:
        remarks.append(_("Questioned, and counted as written: {entries}.", entries=first_few(doubted, 5)))
    remarks += [each for each in findings.grounds(ledger) if each.code in ("ledger.from_hours", "ledger.gap")]
    if dates.last >= ledger.last_day:
        pressing = [each for each in findings.limit_findings(ledger) if each.rank is Rank.ACT]
        remarks += [
            findings.forecast_sentence(ledger),
            *findings.drift_findings(ledger),
            *pressing[:_MOST_REMARKS],
        ]
    return remarks
