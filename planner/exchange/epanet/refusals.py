"""What cannot be written as an EPANET file."""

from planner.station.station import Station
from planner.text.messages import InputError, msg


def refuse_sump(station: Station) -> None:
    if station.sump:
        fault = msg("epanet.sump", "the EPANET export covers a storage on the delivery side, and not a sump.")
        raise InputError(fault.under("sump"))
