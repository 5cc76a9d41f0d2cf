"""The stations by the energy that they waste, each with its measures, and the best of those for a budget."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from planner.formulas.constants import SECONDS_A_DAY
from planner.formulas.pump_laws import MOST_STATION_EFFICIENCY, lifting_kwh
from planner.studies.district.fit import FittedPumps, PumpFit, fitted_pumps
from planner.studies.district.measures import REMEDIES, Remedy, remedies
from planner.studies.district.records import SEASON_DAYS, District, MeteredStation
from planner.studies.district.spending import best_choices
from planner.studies.district.terms import DistrictTerms
from planner.text.messages import Message, assumed, first_few, msg, urgent

_FEWEST_MONTHS = 4
"""Fewer are doubted as a year's pumping. The bound is our own."""
_PEAK_OVER_MEAN = 1.5
"""How many times a season's mean flow its busiest month may take. It is our own."""


@dataclass(frozen=True)
class RankedStation:
    metered: MeteredStation
    losses_m: float
    attainable_kwh: float
    fit: FittedPumps | None
    remedies: tuple[Remedy, ...]
    title: str
    """Its name, with its district where another station has that name too."""

    @property
    def kwh_per_1000_m3(self) -> float:
        return 1000 * self.metered.energy_kwh / self.metered.volume_m3

    @property
    def lifting_kwh(self) -> float:
        return lifting_kwh(self.metered.volume_m3, self.metered.lift_m)

    @property
    def lift_efficiency(self) -> float:
        return self.lifting_kwh / self.metered.energy_kwh

    @property
    def attainable_lift_efficiency(self) -> float:
        return self.lifting_kwh / self.attainable_kwh

    @property
    def waste_kwh(self) -> float:
        return max(self.metered.energy_kwh - self.attainable_kwh, 0)

    @property
    def verdict(self) -> PumpFit | None:
        return self.fit.verdict if self.fit else None

    @property
    def trim_may_cut_the_peak(self) -> bool:
        """A trim leaves the rated flow, and a year's total does not tell whether some month takes more."""
        metered = self.metered
        if metered.is_dated or all(each.kind != "trim" for each in self.remedies):
            return False
        rated_m3 = sum(group.rated_flow for group in metered.pumps) * SEASON_DAYS * SECONDS_A_DAY
        return metered.volume_m3 / metered.years * _PEAK_OVER_MEAN > rated_m3


@dataclass(frozen=True, eq=False)
class DistrictRanking:
    district: District
    terms: DistrictTerms
    stations: tuple[RankedStation, ...]
    """The worst waste first."""
    bought: tuple[tuple[RankedStation, Remedy], ...] | None
    """None where there is no budget."""
    warnings: tuple[Message, ...]

    def total(self, name: str) -> float:
        """Of a figure of the ranked stations, or of what they metered."""
        return sum(getattr(each if hasattr(each, name) else each.metered, name) for each in self.stations)

    def bought_total(self, name: str) -> float:
        return sum(getattr(remedy, name) for _station, remedy in self.bought or ())

    @property
    def caveats(self) -> tuple[Message, ...]:
        made_up = assumed(
            "district.illustrative", "This district is illustrative: all its stations are made up."
        )
        return (made_up,) * self.district.illustrative


def rank_district(district: District, terms: DistrictTerms) -> DistrictRanking:
    losses = [station.allowed_losses(terms.local_loss_m) for station in district.stations]
    names = Counter(station.name for station in district.stations)
    fits, ranked = fitted_pumps(district.stations, losses), []
    for index, (station, lost) in enumerate(zip(district.stations, losses, strict=True)):
        attainable = lifting_kwh(station.volume_m3, station.lift_m + lost) / terms.attainable
        found = remedies(station, lost, max(station.energy_kwh - attainable, 0), fits.get(index), terms)
        title = (
            f"{station.name} ({station.district})"
            if names[station.name] > 1 and station.district
            else station.name
        )
        ranked.append(RankedStation(station, lost, attainable, fits.get(index), tuple(found), title))
    ranked.sort(key=lambda each: (-each.waste_kwh, each.attainable_kwh / each.metered.energy_kwh))
    bought, unproven = (
        (None, ()) if terms.budget is None else _bought(ranked, terms.budget, terms.longest_payback)
    )
    warnings = (
        *district.warnings,
        *_row_warnings(district),
        *_station_warnings(ranked),
        *_money_warnings(ranked, terms),
        *unproven,
    )
    return DistrictRanking(district, terms, tuple(ranked), bought, warnings)


def _bought(
    ranked: list[RankedStation], budget: float, longest: float
) -> tuple[tuple[tuple[RankedStation, Remedy], ...], tuple[Message, ...]]:
    offers = [
        [each for each in station.remedies if each.cost and (each.payback(each.saving_kwh) or 0) <= longest]
        for station in ranked
    ]
    chosen, may_lack = best_choices(
        [[(each.cost or 0, each.saving_kwh) for each in own] for own in offers], budget
    )
    bought = [(ranked[station], offers[station][index]) for station, index in chosen.items()]
    bought.sort(key=lambda pair: (pair[1].cost or 0) / pair[1].saving_kwh)
    unproven = msg(
        "district.unproven",
        "The search for the best set ran out of time. Another set may save up to {percent:.2g} % more.",
        percent=100 * may_lack,
    )
    return tuple(bought), (unproven,) * (may_lack > 0)


def _names(stations: Sequence[RankedStation]) -> tuple[str, ...]:
    return first_few([each.title for each in stations[:7]], 6)


def _row_warnings(district: District) -> Iterator[Message]:
    if district.doubtful:
        count = len(district.doubtful)
        yield msg(
            "district.apart", "Rows that are set apart, and count in no figure: {count:,}.", count=count
        )
    impossible = sum(
        row.cause.code in ("district.too_good", "district.too_poor") for row in district.doubtful
    )
    if impossible > max(sum(len(station.periods) for station in district.stations), 2):
        yield urgent(
            "district.mostly_apart",
            "Most rows are impossible. Check which column is read as what, and whether its header says thousands or "
            "millions.",
        )
    yield from [remark for station in district.stations for remark in station.remarks][:30]


def _station_warnings(ranked: list[RankedStation]) -> Iterator[Message]:
    if some := [each for each in ranked if each.metered.rows_apart]:
        yield msg(
            "district.partial",
            "These stations are ranked on their other rows, so their waste may be greater: {names}.",
            names=_names(some),
        )
    if some := [each for each in ranked if each.verdict and each.verdict.contradicts_the_meters]:
        yield msg(
            "district.other_pumps",
            "The pumps that are named could not have lifted this water: {names}. Check the markings, the counts and "
            "the figures.",
            names=_names(some),
        )
    if some := [each for each in ranked if _barely_ran(each.metered)]:
        yield msg(
            "district.barely",
            "One unit would lift all this water within a day: {names}. Are the volume and the energy in thousands?",
            names=_names(some),
        )
    unknown = [
        group.name for each in ranked for group in each.metered.pumps if group.name and not group.head_m
    ]
    if unknown:
        yield msg(
            "district.markings",
            "These markings give no flow and head, so their stations' pumps are not judged: {markings}. Add the "
            'columns "Rated flow" and "Rated head", with their units.',
            markings=first_few(list(dict.fromkeys(unknown)), 6),
        )
    if some := [each for each in ranked if each.metered.losses_m is not None and _outdoes_any(each)]:
        yield msg(
            "district.losses",
            "With the pipe losses that are given, the efficiency would pass 90 %: {names}. Check the losses.",
            names=_names(some),
        )
    if some := [each for each in ranked if not each.metered.has_known_pipes]:
        yield msg(
            "district.no_length",
            "Stations with no length of the discharge line: {count:,}. Where it is long, some of the waste is "
            "friction, which no pump would save. Give the length, or the pipe losses.",
            count=len(some),
        )
    if some := [each for each in ranked if each.trim_may_cut_the_peak]:
        yield msg(
            "district.peak",
            "After a trim, these stations may lack water in their busiest month: {names}. Give their figures by "
            "month, and the trim will allow for it.",
            names=_names(some),
        )
    if some := [each for each in ranked if each.metered.years > 1]:
        yield msg(
            "district.years",
            "The figures hold more than one year: {names}. The waste is that of all years, and savings are a year's.",
            names=_names(some),
        )
    if any(each.fit for each in ranked):
        yield assumed(
            "assumed.curve",
            "Pumps are judged by an estimated curve, typical of their kind, at the speed that their marking is for.",
        )


def _barely_ran(metered: MeteredStation) -> bool:
    flows = [group.flow_m3s or 0 for group in metered.pumps]
    return metered.volume_m3 < min(flows, default=0) * SECONDS_A_DAY


def _outdoes_any(station: RankedStation) -> bool:
    metered = station.metered
    return (
        lifting_kwh(metered.volume_m3, metered.lift_m + station.losses_m)
        > MOST_STATION_EFFICIENCY * metered.energy_kwh
    )


def _is_part_of_a_season(metered: MeteredStation) -> bool:
    if season := metered.described and metered.described.season:
        days = season.column("days")[season.column("flow_m3s") > 0].sum()
        return bool(sum(period.days or 0 for period in metered.periods) < 0.9 * days)
    return (metered.months or _FEWEST_MONTHS) < _FEWEST_MONTHS


def _money_warnings(ranked: list[RankedStation], terms: DistrictTerms) -> Iterator[Message]:
    if some := [each for each in ranked if each.remedies and _is_part_of_a_season(each.metered)]:
        yield msg(
            "district.brief",
            "The recorded months are taken as a whole year's pumping: {names}. If there are more, measures save more "
            "and repay sooner.",
            names=_names(some),
        )
    if terms.budget is None:
        return
    prices = {"trim": terms.trim_price, "drive": terms.drive_price, "new_pumps": terms.pump_price}
    uncosted = [(each, remedy.kind) for each in ranked for remedy in each.remedies if remedy.cost is None]
    if kinds := tuple(dict.fromkeys(REMEDIES[kind] for _each, kind in uncosted if prices[kind] is None)):
        yield msg(
            "district.unpriced",
            "These measures have no price, and get none of the budget: {kinds}.",
            kinds=kinds,
        )
    if some := list({id(each): each for each, kind in uncosted if prices[kind]}.values()):
        yield msg(
            "district.uncosted",
            "These stations get none of the budget, since a cost needs the number of units, and their rated flow or "
            "motor rating: {names}.",
            names=_names(some),
        )
    if terms.price is None:
        yield msg(
            "district.no_price", "With no price of a kWh, the budget may go to measures that never repay."
        )
