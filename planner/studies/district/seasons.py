"""A season planned for each station, on several cores."""

import multiprocessing
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from functools import partial

from planner.operation.budget import Budget
from planner.operation.season.planning import Totals
from planner.operation.season.rationing import plan_within_limits
from planner.studies.district.as_station import as_station
from planner.studies.district.ranking import DistrictRanking, RankedStation
from planner.studies.district.terms import DistrictTerms
from planner.supply.prices import has_price, priced
from planner.text.messages import Message, PumpplanError, assumed, first_few, msg

PlannedSeason = Totals | Message
"""Or why there is no plan."""

_MOST_PROCESSES = 4
"""Each takes about 150 MB."""
_WORTH_A_PROCESS = 30
"""Stations. Fewer are planned sooner than a process starts."""
_BATCH = 4
_STATION_LIMIT_S = 30
_NOTABLE_SHORTFALL = 0.01


def plan_seasons(
    ranking: DistrictRanking,
    progress: Callable[[float], object] = lambda share: None,
    processes: int | None = None,
) -> tuple[PlannedSeason, ...]:
    """In the order of the ranking. A station that cannot be planned stops no other."""
    stations, plan = ranking.stations, partial(_planned, ranking.terms)
    processes = processes or min(_cores(), _MOST_PROCESSES, len(stations) // _WORTH_A_PROCESS)
    seasons: list[PlannedSeason] = []

    def take(planned: Iterator[PlannedSeason]) -> None:
        for season in planned:
            seasons.append(season)
            if len(seasons) % _BATCH == 0:
                progress(len(seasons) / len(stations))

    if processes > 1:
        # What other processes leave undone, as where none may be started, is done in this one.
        with suppress(BrokenProcessPool, OSError, NotImplementedError):
            _in_processes(plan, stations, processes, take)
    take(map(plan, stations[len(seasons) :]))
    return tuple(seasons)


def _in_processes(
    plan: Callable[[RankedStation], PlannedSeason],
    stations: Sequence[RankedStation],
    processes: int,
    take: Callable[[Iterator[PlannedSeason]], None],
) -> None:
    # Windows can only spawn, and elsewhere a fork would copy the app's threads' locks.
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"))
    try:
        take(pool.map(plan, stations, chunksize=_BATCH))
    finally:
        pool.shutdown(cancel_futures=True)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _planned(terms: DistrictTerms, ranked: RankedStation) -> PlannedSeason:
    try:
        return plan_within_limits(priced(as_station(ranked, terms)), Budget(_STATION_LIMIT_S)).total
    except PumpplanError as error:
        return error.messages[0]


def has_own_price(ranked: RankedStation, terms: DistrictTerms) -> bool:
    """Whether its plan's cost is money."""
    described = ranked.metered.described
    return has_price(described) if described else terms.price is not None


def season_warnings(ranking: DistrictRanking, seasons: Sequence[PlannedSeason]) -> Iterator[Message]:
    pairs = list(zip(ranking.stations, seasons, strict=False))
    refused = [season.at(station.title) for station, season in pairs if isinstance(season, Message)]
    for cause in refused[:10]:
        yield msg("district.no_plan", "No season could be planned. {cause}", cause=cause)
    short = [
        station.title
        for station, season in pairs
        if isinstance(season, Totals) and season.shortfall_m3 > _NOTABLE_SHORTFALL * season.demand_m3
    ]
    if short:
        yield msg(
            "district.plans_lack",
            "These stations' plans lift less water than is needed, so their energy is too low to compare: {names}.",
            names=first_few(short, 6),
        )
    if any(not station.metered.described for station, _season in pairs):
        yield assumed(
            "district.planned",
            "A season is planned with the station's own pumps in sound order, on an estimated curve. Where they are "
            "not known, with pumps that suit it.",
        )
