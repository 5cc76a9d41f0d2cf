"""What holds a station's pumping back, in the same words for a season and for a schedule."""

from planner.text.messages import Message, msg


def power_capped(cap_kw: float) -> Message:
    return msg("short.cap", "More would pass the power cap of {cap:,.0f} kW.", cap=cap_kw)


def out_of_service(out: int, installed: int) -> Message:
    return msg("short.outage", "Units out of service: {out} of {units}.", out=out, units=installed)
