"""What the user sets for a whole district: the attainable level, and prices."""

from typing import Annotated

from pydantic import Field

from planner.formulas.pump_laws import MOST_STATION_EFFICIENCY
from planner.station.economics import ILLUSTRATIVE
from planner.station.keys import Typed
from planner.station.model import Efficiency, Model, NonNegative, Number, Positive
from planner.station.station import LossEstimate
from planner.text.messages import label

USUAL_LOCAL_LOSS_M: float = LossEstimate.model_fields["local_m"].default


class DistrictTerms(Model):
    attainable: Annotated[
        Efficiency,
        Field(ge=0.3, le=MOST_STATION_EFFICIENCY),
        label("Attainable efficiency, %"),
        label(
            "Of pump and motor together, against the lift and the pipe losses. The usual 75 % is our own figure."
        ),
        Typed(in_percent=True),
    ] = 0.75
    local_loss_m: Annotated[
        Number,
        Field(ge=0, le=100),
        label("Local losses"),
        label(
            "Allowed to every station whose losses are not given, beside the friction along its discharge line."
        ),
    ] = USUAL_LOCAL_LOSS_M
    currency: Annotated[str, Field(max_length=20), label("Currency")] = ""
    price: Annotated[Positive | None, label("Price of a kWh")] = None
    trim_price: Annotated[
        Positive | None,
        label("Trimming, per unit"),
        label("Taking out, turning down and refitting one impeller."),
    ] = None
    drive_price: Annotated[
        Positive | None, label("Speed drive, per kW"), label("Bought and fitted, for each kW of the motor.")
    ] = None
    pump_price: Annotated[
        Positive | None,
        label("New pump, per kW"),
        label("Bought and fitted with its motor, for each kW of the motor."),
    ] = None
    budget: Annotated[NonNegative | None, label("Budget")] = None
    longest_payback: Annotated[
        Positive,
        Field(le=1000),
        label("Longest payback, years"),
        label("A measure that repays more slowly gets none of the budget."),
    ] = float(ILLUSTRATIVE["life_years"])
