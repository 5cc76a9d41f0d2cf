"""The district, laid out."""

import math
from collections.abc import Sequence
from functools import partial

from planner.documents import Block, Bullets, Chart, Column, Detail, Document, Figure, Remark, Section, Table
from planner.documents.amounts import money, short, with_currency
from planner.formulas.rounding import significant
from planner.operation.season.planning import Totals
from planner.studies.district.charts import efficiency_chart
from planner.studies.district.checks import checks_before
from planner.studies.district.measures import Remedy
from planner.studies.district.ranking import DistrictRanking, RankedStation
from planner.studies.district.records import DoubtfulRow
from planner.studies.district.seasons import PlannedSeason, season_warnings
from planner.supply.costing import MeanSupply
from planner.text.messages import Text, _, number

MOST_ROWS = 40
"""Of a table that is read. The rest of a longer one is folded."""
_WORST = 3
_LONGEST_TOLD_YEARS = 100


def district_document(
    ranking: DistrictRanking, seasons: Sequence[PlannedSeason] = (), with_ranking: bool = True
) -> Document:
    """A page draws the ranking itself, so that it can be sorted and a row chosen."""
    terms, blocks = ranking.terms, list[Block]()
    if ranking.stations:
        caption = _("A circle's size is the station's waste. The worst are numbered as in the ranking.")
        blocks.append(Chart(partial(efficiency_chart, ranking), caption))
    if with_ranking:
        blocks.append(Section(_("Ranking"), _folded(ranking_table(ranking))))
    blocks += [_seasons(ranking, seasons), _budget(ranking), _doubtful(ranking)]
    blocks += [_measures(ranking), _by_district(ranking), _method()]
    return Document(
        _("District"),
        _answer(ranking),
        _figures(ranking),
        blocks,
        (*ranking.warnings, *season_warnings(ranking, seasons)),
        ranking.caveats,
        _(
            "Waste is the energy beyond what pumps and motors of {percent:g} % efficiency would take for the lift and "
            "the pipe losses. Where losses are not given, {local:g} m are allowed, and 2.5 to 4 m for each km of pipe.",
            percent=round(100 * terms.attainable, 1),
            local=terms.local_loss_m,
        ),
    )


def _answer(ranking: DistrictRanking) -> str:
    if not ranking.stations:
        return _("No station can be ranked.")
    waste, worst = ranking.total("waste_kwh"), [each for each in ranking.stations[:_WORST] if each.waste_kwh]
    if not worst:
        return _("Every ranked station is at the attainable level.")
    whole = _(
        "The ranked stations waste about {waste} kWh, {percent:.0f} % of their energy.",
        waste=short(waste),
        percent=100 * waste / ranking.total("energy_kwh"),
    )
    if len(ranking.stations) <= _WORST:
        return f"{whole} {_('The most is wasted at {name}.', name=worst[0].title)}"
    return _(
        "{whole} Of that, {percent:.0f} % is at {names}.",
        whole=whole,
        percent=100 * sum(each.waste_kwh for each in worst) / waste,
        names=tuple(each.title for each in worst),
    )


def _figures(ranking: DistrictRanking) -> list[Figure]:
    if not ranking.stations:
        return []
    energy, waste, terms = ranking.total("energy_kwh"), ranking.total("waste_kwh"), ranking.terms
    cost = MeanSupply(terms.price or math.nan).energy_cost(waste)
    return [
        Figure(_("Stations ranked"), len(ranking.stations), ",.0f"),
        Figure(_("Energy, kWh"), energy),
        Figure(_("Efficiency of the lift, %"), 100 * ranking.total("lifting_kwh") / energy, ".0f"),
        Figure(_("Waste, kWh"), waste),
        Figure(with_currency(_("Cost of the waste"), terms.currency), cost),
    ]


def _folded(table: Table) -> list[Block]:
    if len(table) <= MOST_ROWS:
        return [table]
    return [table.first(MOST_ROWS), Detail(_("All rows: {count:,}", count=len(table)), [table])]


def _named(stations: Sequence[RankedStation]) -> list[Column]:
    return [
        Column(_("Station"), [each.metered.name for each in stations]),
        Column(_("District"), [each.metered.district or None for each in stations]),
    ]


def ranking_table(ranking: DistrictRanking) -> Table:
    stations = ranking.stations
    name, district = _named(stations)
    return Table.of_known(
        Column("№", range(1, len(stations) + 1), ".0f"),
        name,
        Column(_("Waste, kWh"), [each.waste_kwh for each in stations], ",.0f"),
        Column(_("Efficiency of the lift, %"), [100 * each.lift_efficiency for each in stations], ".0f"),
        Column(_("Attainable, %"), [100 * each.attainable_lift_efficiency for each in stations], ".0f"),
        Column(_("kWh per 1,000 m³"), [each.kwh_per_1000_m3 for each in stations], ",.1f"),
        Column(_("Pumps, estimated"), [each.verdict and each.verdict.value for each in stations]),
        Column(_("Geometric head, m"), [each.metered.lift_m for each in stations], ".1f"),
        district,
        Column(_("Volume, thousand m³"), [each.metered.volume_m3 / 1000 for each in stations], ",.0f"),
        Column(_("Energy, kWh"), [each.metered.energy_kwh for each in stations], ",.0f"),
        Column(_("Months"), _months(stations), ".0f"),
        download="district.csv",
    )


def _months(stations: Sequence[RankedStation]) -> list[int | None]:
    """Only where they differ, since a station with fewer then ranks lower than it should."""
    months = [each.metered.months for each in stations]
    return months if len(set(months)) > 1 else [None] * len(months)


def _seasons(ranking: DistrictRanking, seasons: Sequence[PlannedSeason]) -> Section:
    title = _("Planned seasons")
    stations = [own for own, each in zip(ranking.stations, seasons, strict=False) if isinstance(each, Totals)]
    planned = [each for each in seasons if isinstance(each, Totals)]
    if not planned:
        return Section(title, [])
    sentence = _(
        "Seasons planned: {count:,} of {all:,}. They lift {volume} m³ with {energy} kWh.",
        count=len(planned),
        all=len(ranking.stations),
        volume=short(sum(each.delivered_m3 for each in planned)),
        energy=short(sum(each.energy_kwh for each in planned)),
    )
    table = Table.of_known(
        *_named(stations),
        Column(_("Metered, kWh per 1,000 m³"), [each.kwh_per_1000_m3 for each in stations], ",.1f"),
        Column(_("Planned, kWh per 1,000 m³"), map(_specific_energy, planned), ",.1f"),
        Column(_("Planned season, kWh"), [each.energy_kwh for each in planned], ",.0f"),
        Column(_("Planned peak, kW"), [each.peak_kw for each in planned], ",.0f"),
        Column(_("Shortfall, m³"), [round(each.shortfall_m3) or None for each in planned], ",.0f"),
        download="seasons.csv",
    )
    return Section(title, [sentence, *_folded(table)])


def _specific_energy(season: Totals) -> float | None:
    return 1000 * season.energy_kwh / season.delivered_m3 if season.delivered_m3 else None


def _payback(remedy: Remedy) -> str | None:
    shortest, longest = remedy.payback(remedy.high_kwh), remedy.payback(remedy.low_kwh)
    if shortest is None or longest is None:
        return None
    least, most = (
        number(significant(min(max(round(each, 1), 0.1), 1e5), 2), "g") for each in (shortest, longest)
    )
    if longest > _LONGEST_TOLD_YEARS:
        return _("{years} or more", years=least)
    return least if least == most else f"{least}–{most}"


def _as_known(saving_kwh: float) -> float:
    """To two digits, and down, so that it stays within the waste."""
    return significant(saving_kwh, 2, "down")


def _measure_table(
    pairs: Sequence[tuple[RankedStation, Remedy]], currency: str, summed: bool, file: str
) -> Table:
    remedies = [remedy for _station, remedy in pairs]

    def amounts(title: str, name: str) -> Column:
        values = [getattr(each, name) for each in remedies]
        values.append(sum(values) if summed else None)
        *known, total = (value if name == "cost" else value and _as_known(value) for value in values)
        return Column(title, known, ",.0f", total)

    name, district = _named([station for station, _remedy in pairs])
    name.total = _("Total") if summed else None
    return Table.of_known(
        name,
        district,
        Column(_("Measure"), [each.title for each in remedies]),
        amounts(_("Saves at least, kWh a year"), "low_kwh"),
        amounts(_("Saves at most, kWh a year"), "high_kwh"),
        amounts(with_currency(_("Outlay"), currency), "cost"),
        Column(_("Payback, years"), map(_payback, remedies)),
        Column(_("Check first"), ["; ".join(map(str, checks_before(*pair))) or None for pair in pairs]),
        download=file,
    )


def _measures(ranking: DistrictRanking) -> Section:
    pairs = [(station, remedy) for station in ranking.stations for remedy in station.remedies]
    if not any(station.metered.pumps or station.metered.quotes for station in ranking.stations):
        hint = _(
            "Add each station's pump marking and number of units, to see what trimming, a drive or new pumps "
            "would save."
        )
        return Section(_("Measures, estimated"), [Remark(hint)] if pairs else [])
    remark = _(
        "A station's measures exclude each other, so do not add them up. The savings are estimated from typical "
        "curves: test the pumps before you spend."
    )
    table = _measure_table(pairs, ranking.terms.currency, False, "measures.csv")
    return Section(_("Measures, estimated"), [*_folded(table), Remark(remark)] if pairs else [])


def _budget(ranking: DistrictRanking) -> Section:
    terms, title = ranking.terms, _("The best set for the budget")
    if ranking.bought is None or not ranking.stations:
        return Section(title, [])
    if not ranking.bought:
        none = _(
            "No measure has a known cost within the budget, and repays within {years:g} years.",
            years=terms.longest_payback,
        )
        return Section(title, [none])
    sentence = _(
        "An outlay of {cost}, of a budget of {budget}, saves an estimated {low} to {high} kWh a year.",
        cost=money(ranking.bought_total("cost"), terms.currency),
        budget=money(terms.budget or 0, terms.currency),
        low=number(_as_known(ranking.bought_total("low_kwh"))),
        high=number(_as_known(ranking.bought_total("high_kwh"))),
    )
    table = _measure_table(ranking.bought, terms.currency, True, "budget.csv")
    sentences = [sentence, *_cheap_part(ranking)]
    if not all(station.metered.has_known_pipes for station, _remedy in ranking.bought):
        sentences.append(
            _(
                "Where no length is given, this holds only for a short pipe. On a long one, a trim would only cut the "
                "water. Give the lengths before you spend."
            )
        )
    return Section(title, [" ".join(sentences), *_folded(table)])


def _cheap_part(ranking: DistrictRanking) -> list[str]:
    """Where a tenth of the outlay gives half of the saving. The set is listed with the best return first."""
    cost = saving = 0.0
    tenth = ranking.bought_total("cost") / 10
    for _station, remedy in ranking.bought or ():
        if cost + (remedy.cost or 0) > tenth:
            break
        cost, saving = cost + (remedy.cost or 0), saving + remedy.saving_kwh
    if (share := saving / ranking.bought_total("saving_kwh")) < 0.5:
        return []
    return [
        _(
            "The first rows cost only {cost}, and give about {percent:.0f} % of that saving.",
            cost=money(cost, ranking.terms.currency),
            percent=100 * share,
        )
    ]


def _told(row: DoubtfulRow) -> Text:
    # The fault of a file names that file itself.
    cause = row.cause if str(row.cause).startswith(str(row.place)) else row.cause.at(row.place)
    return cause.at(" ".join(filter(None, (row.name, row.period)))) if row.name else cause


def _doubtful(ranking: DistrictRanking) -> Section:
    rows = ranking.district.doubtful
    lines: list[Text] = [_told(row) for row in rows[:MOST_ROWS]]
    table = Table.of_known(
        Column(_("Station"), [row.name for row in rows]),
        Column(_("Period"), [row.period or None for row in rows]),
        Column(_("Place"), [row.place for row in rows]),
        Column(_("Cause"), [row.cause for row in rows]),
        download="set-apart.csv",
    )
    rest = [Detail(_("All rows: {count:,}", count=len(rows)), [table])] if len(rows) > MOST_ROWS else []
    return Section(_("Rows set apart"), [Bullets(lines), *rest])


def _by_district(ranking: DistrictRanking) -> Detail:
    groups: dict[str, list[RankedStation]] = {}
    for station in ranking.stations:
        groups.setdefault(station.metered.district, []).append(station)
    sums = [
        (name, len(own), sum(each.metered.energy_kwh for each in own), sum(each.waste_kwh for each in own))
        for name, own in groups.items()
    ]
    if len(sums) < 2:
        return Detail("", [])
    names, counts, energy, waste = zip(*sorted(sums, key=lambda row: -row[3]), strict=True)
    table = Table(
        Column(_("District"), names),
        Column(_("Stations ranked"), counts, ",.0f"),
        Column(_("Energy, kWh"), energy, ",.0f"),
        Column(_("Waste, kWh"), waste, ",.0f"),
    )
    return Detail(_("By district"), [table])


def _method() -> Detail:
    lines = [
        _(
            "Lifting 1,000 m³ by 1 m takes 2.725 kWh with no loss at all. The efficiency of the lift is that energy "
            "over the metered one. Months are weighted by their volume."
        ),
        _(
            "Pipe losses are no waste of the pumps, so a station with a low lift or a long pipe has a lower attainable "
            "efficiency."
        ),
        _(
            "Pumps suit their lift if, with open valves, they give 70 to 120 % of their rated flow. After a trim or "
            "with a drive, they still give the rated flow."
        ),
        _(
            "A saving's range runs from open valves to throttled ones, and over the pipe losses that are likely. New "
            "pumps reach the attainable efficiency, or up to 5 points less."
        ),
        _(
            "The budget goes to the measures that together save most at the middle of their ranges, with one at most "
            "for each station. Payback counts no interest."
        ),
    ]
    return Detail(_("How it is worked out"), [Bullets(lines)])
