"""The district as JSON."""

from collections.abc import Sequence
from typing import Any

from planner.operation.season.planning import Totals
from planner.studies.district.measures import Remedy
from planner.studies.district.ranking import DistrictRanking, RankedStation
from planner.studies.district.seasons import PlannedSeason, has_own_price, season_warnings
from planner.supply.costing import MeanSupply


def district_json(ranking: DistrictRanking, seasons: Sequence[PlannedSeason] = ()) -> dict[str, Any]:
    terms, stations = ranking.terms, [_station(each, ranking.terms.price) for each in ranking.stations]
    for fields, station, season in zip(stations, ranking.stations, seasons, strict=False):
        fields["season"] = _season(season, has_own_price(station, terms))
    return {
        "illustrative": ranking.district.illustrative,
        "attainable_efficiency": terms.attainable,
        "local_loss_m": terms.local_loss_m,
        "currency": terms.currency,
        "total": {name: ranking.total(name) for name in ("volume_m3", "energy_kwh", "waste_kwh")},
        "stations": stations,
        "doubtful": ranking.district.doubtful,
        "budget": _budget(ranking),
        "warnings": (*ranking.caveats, *ranking.warnings, *season_warnings(ranking, seasons)),
    }


def _station(ranked: RankedStation, price: float | None) -> dict[str, Any]:
    metered, shares = ranked.metered, ranked.fit.flow_shares if ranked.fit else {}
    return {
        "name": metered.name,
        "district": metered.district,
        "geometric_head_m": metered.lift_m,
        "volume_m3": metered.volume_m3,
        "energy_kwh": metered.energy_kwh,
        "kwh_per_1000_m3": ranked.kwh_per_1000_m3,
        "lift_efficiency": ranked.lift_efficiency,
        "losses_m": ranked.losses_m,
        "attainable_lift_efficiency": ranked.attainable_lift_efficiency,
        "attainable_kwh": ranked.attainable_kwh,
        "waste_kwh": ranked.waste_kwh,
        "waste_cost": price and MeanSupply(price).energy_cost(ranked.waste_kwh),
        "water_from_hours": metered.water_from_hours,
        "months": metered.months,
        "years": metered.years,
        "rows_set_apart": metered.rows_apart,
        "pumps": [
            {
                "name": group.name,
                "count": group.count,
                "rated_flow_m3s": group.flow_m3s,
                "rated_head_m": group.head_m,
                "flow_share": shares.get(group),
            }
            for group in metered.pumps
        ],
        "pump_fit": ranked.verdict and ranked.verdict.name.lower(),
        "measures": list(map(_measure, ranked.remedies)),
    }


def _measure(remedy: Remedy) -> dict[str, Any]:
    return {
        "kind": remedy.kind,
        "estimated": True,
        "settings": remedy.settings,
        "saving_kwh": remedy.saving_kwh,
        "low_kwh": remedy.low_kwh,
        "high_kwh": remedy.high_kwh,
        "cost": remedy.cost,
        "payback_years": remedy.payback(remedy.saving_kwh),
        "shortest_payback_years": remedy.payback(remedy.high_kwh),
        "longest_payback_years": remedy.payback(remedy.low_kwh),
    }


def _budget(ranking: DistrictRanking) -> dict[str, Any] | None:
    if ranking.bought is None:
        return None
    return {
        "budget": ranking.terms.budget,
        **{name: ranking.bought_total(name) for name in ("cost", "saving_kwh", "low_kwh", "high_kwh")},
        "measures": [
            {"name": station.metered.name, "district": station.metered.district} | _measure(remedy)
            for station, remedy in ranking.bought
        ],
    }


def _season(season: PlannedSeason, has_price: bool) -> dict[str, Any]:
    if not isinstance(season, Totals):
        return {"cause": season}
    names = ("demand_m3", "delivered_m3", "shortfall_m3", "energy_kwh", "peak_kw", "starts")
    return {name: getattr(season, name) for name in names} | {"cost": season.cost if has_price else None}
