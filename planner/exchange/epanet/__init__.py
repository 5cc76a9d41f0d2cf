"""The station and its schedule as an EPANET input file."""

from planner.exchange.epanet.network import epanet_text

__all__ = ["epanet_text"]
