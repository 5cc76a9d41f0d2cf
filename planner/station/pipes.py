"""Pipes: a resistance K, real pipes, or both."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from planner.formulas.friction import LAWS
from planner.formulas.pipework import FITTINGS, MATERIALS
from planner.station.model import Count, Model, NonNegative, Number, Positive
from planner.text.messages import InputError, msg, refuse, unknown_name


class Bore(Model):
    """One pipe, or several like ones side by side."""

    length_m: NonNegative
    diameter_m: Annotated[Number, Field(ge=0.001, le=20)]
    law: Literal[tuple(LAWS)] = "colebrook"  # type: ignore[valid-type]
    material: Literal[tuple(MATERIALS)] | None = None  # type: ignore[valid-type]
    """Gives a typical roughness, where `roughness_mm` is left out."""
    roughness_mm: NonNegative | None = None
    c: Annotated[Number, Field(ge=10, le=200)] | None = None
    n: Annotated[Positive, Field(le=0.2)] | None = None
    a2: Positive | None = None
    local_loss: NonNegative = 0
    """Σξ, beside that of the named fittings."""
    fittings: tuple[str, ...] = ()
    parallel: Annotated[Count, Field(ge=1, le=100)] = 1

    @model_validator(mode="after")
    def _suits_its_law(self) -> Self:
        faults = [
            unknown_name(f, list(FITTINGS)).under("fittings") for f in self.fittings if f not in FITTINGS
        ]
        law = LAWS[self.law]
        if (key := law.coefficient) and getattr(self, key) is None:
            faults.append(msg("pipe.coefficient", "the {law} law needs this key.", law=self.law).under(key))
        if law.needs_roughness and self.roughness_mm is None and self.material is None:
            fault = msg("pipe.roughness", "the {law} law needs a roughness or a material.", law=self.law)
            faults.append(fault.under("roughness_mm"))
        # A law of the roughness alone has nothing else to give a loss.
        if law.takes == ("relative",) and self.roughness_mm == 0:
            fault = msg(
                "pipe.smooth", "the {law} law is for rough pipes, and gives no loss at 0.", law=self.law
            )
            faults.append(fault.under("roughness_mm"))
        if (self.roughness_mm or 0) > 250 * self.diameter_m:
            faults.append(msg("pipe.too_rough", "is above a quarter of the diameter.").under("roughness_mm"))
        refuse(faults)
        return self


class Pipe(Bore):
    """A stretch of a line. A line's stretches follow one another."""

    beside: Annotated[tuple[Bore, ...], Field(max_length=10)] = ()
    """Unlike pipes laid along the same stretch, which share its flow."""


Line = Annotated[tuple[Pipe, ...], Field(max_length=100)]


class ProfilePoint(Model):
    distance_m: NonNegative
    elevation_m: Number


class Pipeline(Model):
    main_k: NonNegative = 0
    main: Line = ()
    fouling: Annotated[Number, Field(gt=-1, le=100)] = 0
    """The share by which every loss, in the units' own pipes too, exceeds that of the clean pipes."""
    profile: Annotated[tuple[ProfilePoint, ...], Field(max_length=2000)] = ()
    """The pipe's axis, by distance from the pumps."""

    @model_validator(mode="after")
    def _profile_runs_on(self) -> Self:
        for index in range(1, len(self.profile)):
            if self.profile[index].distance_m <= self.profile[index - 1].distance_m:
                fault = msg("profile.order", "must be greater than the distance before it.")
                raise InputError(fault.under("profile", index, "distance_m"))
        return self


class Site(Model):
    altitude_m: Annotated[Number, Field(ge=-500, le=6000)] | None = None
    """Left out, the lower water level is taken as the height above the sea."""
    water_temperature_c: Annotated[Number, Field(ge=0, le=100)] = 20
    npsh_margin_m: NonNegative = 0.5
