"""An illustrative pipe and price, so that a newcomer can see the method at work on a station that lacks them."""

from planner.station.station import Station
from planner.studies.diameter.sizing import sizable_lines
from planner.studies.pipes.illustrative import with_discharge
from planner.text.messages import Message, assumed

_PIPE_PRICE_KWH = 5_000
"""The price of a metre of 1,000 mm pipe in kWh, so that it suits any currency."""


def with_pipe_price(station: Station) -> tuple[Station, list[Message]]:
    """The station, and a caveat for each thing filled in."""
    station, caveats = (station, []) if sizable_lines(station) else with_discharge(station)
    if station.economics.pipe_price_per_m or station.economics.pipe_prices:
        return station, caveats
    price = _PIPE_PRICE_KWH * (station.needs_price() or 1)
    caveat = assumed(
        "illustrative.price",
        "Illustrative: a metre of 1,000 mm pipe costs {price:,.0f}, the price of {energy:,} kWh.",
        price=price,
        energy=_PIPE_PRICE_KWH,
    )
    return station.changed(economics=station.economics.changed(pipe_price_per_m=price)), [*caveats, caveat]
