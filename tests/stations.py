"""Small stations whose duties can be worked by hand."""

from planner.station.station import Station

CANAL_ROWS = [
    ("March", 31, 1.6, 389.60, 379.40),
    ("April", 30, 2.8, 390.12, 379.60),
    ("May", 31, 7.1, 390.55, 379.82),
    ("June", 30, 8.6, 391.67, 380.42),
    ("July", 31, 10.2, 392.34, 380.94),
    ("August", 31, 6.1, 391.31, 380.26),
    ("September", 30, 2.0, 390.50, 379.66),
]


def parabola_pump(name="P", flow=1.0, head=30.0, **keys):
    """H = head·(4 − x²)/3 and η = 0.8·x·(2 − x), with x = q/flow. So by default H = 40 − 10q²."""
    rated = {"flow_m3s": flow, "head_m": head, "efficiency": 0.8}
    return {"name": name, "rated": rated, "motor_efficiency": 1.0} | keys


def curve(flows, heads, efficiency=0.8, **columns):
    """A curve through points. One efficiency serves them all."""
    if efficiency is not None:
        columns["efficiency"] = efficiency if hasattr(efficiency, "__len__") else [efficiency] * len(flows)
    columns |= {"flow_m3s": flows, "head_m": heads}
    return {
        "points": [
            dict(zip(columns, map(float, row), strict=True)) for row in zip(*columns.values(), strict=True)
        ]
    }


def season(*rows, first_month=1):
    """Months in turn, from rows of (days, flow, lift), above a lower level of 0."""
    return {
        "periods": [
            {
                "name": f"M{index + 1}",
                "month": (first_month + index - 1) % 12 + 1,
                "days": days,
                "flow_m3s": flow,
                "lower_level_m": 0,
                "upper_level_m": lift,
            }
            for index, (days, flow, lift) in enumerate(rows)
        ]
    }


def station(*pumps, **keys):
    return Station.checked({"pumps": pumps or [parabola_pump(count=3)], "tariff": {"price": 1}} | keys)
