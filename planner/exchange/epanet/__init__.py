"""A station or a cascade, with its schedule, as an EPANET input file."""

from planner.exchange.epanet.cascade import cascade_epanet_text, refuse_delays
from planner.exchange.epanet.network import epanet_text

__all__ = ["cascade_epanet_text", "epanet_text", "refuse_delays"]
