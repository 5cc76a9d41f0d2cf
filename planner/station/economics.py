"""What design choices are priced with."""

from planner.station.model import Model


class Economics(Model):
    pass
