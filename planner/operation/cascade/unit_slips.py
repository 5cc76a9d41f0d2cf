"""A cascade's own figures that no real one has, and that were likely written in another unit. The bounds are ours."""

from collections.abc import Iterator

import numpy as np

from planner.operation.cascade.balance import steady_flows
from planner.operation.cascade.rationing import Rationing
from planner.text.messages import Message, msg

_TIMES = 30
_LEAST_FILLING_S = 60


def unit_slips(rationing: Rationing) -> Iterator[Message]:
    """A station that allows unusual figures is not judged."""
    cascade = rationing.given
    flows = np.minimum(steady_flows(cascade, rationing.wanted), rationing.most)
    for at, lift in enumerate(cascade.lifts):
        if lift.station.plan.allow_unusual:
            continue
        wanted, most, storage = rationing.wanted[at].max(), rationing.most[at].max(), lift.reach.storage
        if lift.offtake and 0 < _TIMES * most < wanted:
            yield msg(
                "cascade.offtake_scale",
                "Its offtake reaches {flow:,.0f} m³/s, and its pumps give {most:.3g} m³/s. If the table is in L/s or "
                "m³/h, write that unit in the heading of its flows, and load it again.",
                flow=wanted,
                most=most,
            ).at(lift.name)
        if storage and (room := storage.max_m3 - storage.min_m3) < _LEAST_FILLING_S * flows[at].max():
            yield msg(
                "cascade.reach_scale",
                "Its reach has room for {room:g} m³, which it fills in under a minute. If the volumes are in "
                "thousands or millions of m³, write them in m³.",
                room=room,
            ).at(lift.name)
    cap = cascade.max_power_kw
    if cap and _TIMES * cap < (need := rationing.power_kw(flows)[1].sum(axis=0).max()):
        yield msg(
            "cascade.cap_scale",
            "The power cap on all lifts is {cap:g} kW, and they need about {need:,.0f} kW. If it is in MW, write it "
            "in kW.",
            cap=cap,
            need=need,
        )
