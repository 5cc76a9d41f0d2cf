"""The cascade that the hourly targets are stated for. Every figure in it is illustrative."""

from typing import Any

from planner.station.cascade import Cascade
from planner.station.tariff import uzbek_zones

FLOWS_M3S = {"April": 85, "May": 110, "June": 130, "July": 140, "August": 125, "September": 90, "October": 70}
"""At the head of the last reach. With seven months, a season has 5,136 hours."""
_DAYS = (30, 31, 30, 31, 31, 30, 31)
_LIFTS_M = (17.3, 23.5, 23.0, 22.4, 23.0, 23.0)


def six_lifts(bottleneck: bool = False, main_k: float = 4e-5, reach: dict[str, Any] | None = None) -> Cascade:
    """Five units of 36 m³/s at each, reaches of 900,000 m³, three zones and a least run of 2 h.

    With `bottleneck`, the second lift has four units, which in June must run for nine tenths of the time.
    """
    lifts, level = [], 250.0
    for index, lift_m in enumerate(_LIFTS_M):
        periods = [
            {"name": name, "month": month, "days": days, "flow_m3s": flow}
            | {"lower_level_m": level, "upper_level_m": level + lift_m}
            for month, ((name, flow), days) in enumerate(zip(FLOWS_M3S.items(), _DAYS, strict=True), 4)
        ]
        rated = {"flow_m3s": 36, "head_m": lift_m + 1.5, "efficiency": 0.86}
        station = {
            "year": 2027,
            "season": {"periods": periods},
            "pumps": [
                {"name": "P", "count": 5 - (bottleneck and index == 1), "rated": rated, "branch_k": 7e-4}
            ],
            "pipeline": {"main_k": main_k},
            "tariff": {"price": 1000, "zones": uzbek_zones()},
            "schedule": {"min_run_h": 2},
        }
        own = {"efficiency": 0.99, "max_m3": 900_000, "initial_m3": 450_000} | (reach or {})
        if "area_m2" in own:
            own["bottom_m"] = level + lift_m - own["initial_m3"] / own["area_m2"]
        lifts.append({"name": f"Lift {index + 1}", "station": station, "reach": own})
        if index:
            lifts[-1]["draws_from"] = f"Lift {index}"
        level += lift_m
    return Cascade.checked({"name": "Six lifts", "lifts": lifts})
