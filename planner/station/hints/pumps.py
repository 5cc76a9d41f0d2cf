"""Pumps, pipes and the site."""

from planner.formulas.fittings import FITTINGS, MATERIALS
from planner.formulas.friction import LAWS
from planner.text.messages import label

HINTS = {
    "pumps": (label("Pumps"), label("One entry for each type. Like units belong in one entry.")),
    "count": (label("Working units"), label("How many units of this type normally run.")),
    "standby": (
        label("Standby units"),
        label("Further units, which run only where the working ones fall short."),
    ),
    "curve": (
        label("Curve"),
        label("Points from the maker's catalogue or from a test: flow, head, and efficiency or shaft power."),
    ),
    "rated": (
        label("Rated point"),
        label("The figures on the nameplate. A typical curve is estimated from them."),
    ),
    "rated.flow_m3s": (
        label("Rated flow, m³/s"),
        label("Of one unit. Divide m³/h by 3600, and L/s by 1000."),
    ),
    "rated.head_m": (label("Rated head, m"), label("The head at the rated flow.")),
    "rated.efficiency": (label("Rated efficiency"), label("Of the pump alone, as 0.85 or as 85.")),
    "rated.kind": (
        label("Kind of pump"),
        label("It sets the estimated curve's shape. Axial pumps are the steepest."),
    ),
    "rated.npsh_m": (
        label("NPSH required, m"),
        label("The suction head that the pump needs, from the catalogue."),
    ),
    "motor_efficiency": (label("Motor efficiency"), label("As 0.95 or as 95. Left blank, 0.95 is assumed.")),
    "motor_kw": (
        label("Motor rating, kW"),
        label("The plan avoids duties that need more shaft power than this."),
    ),
    "branch_k": (
        label("Own pipe's K, s²/m⁵"),
        label("The loss in one unit's own pipes, in m, over the square of its flow in m³/s."),
    ),
    "suction_k": (
        label("Suction part of K, s²/m⁵"),
        label("How much of that K lies before the pump. It matters only for cavitation."),
    ),
    "suction": (label("Suction line"), label("One unit's suction pipes. Their losses are added to its K.")),
    "discharge": (
        label("Discharge line"),
        label("One unit's pipes as far as the main. Their losses are added to its K."),
    ),
    "speed_range": (
        label("Speed range"),
        label(
            "For units with a drive: the least and greatest speed, as shares of the curve's, such as 0.7 and 1."
        ),
    ),
    "drive_efficiency": (
        label("Drive efficiency"),
        label("Left blank, 0.97 is assumed for units with a drive."),
    ),
    "trim": (label("Trim, d/D"), label("The cut impeller's diameter over the curve's. 1 is uncut.")),
    "in_series": (
        label("Pumps in series"),
        label("How many like pumps stand one after another in each unit."),
    ),
    "booster": (
        label("Booster in series"),
        label("An unlike pump in each unit. Its head is added at the same flow."),
    ),
    "head_wear": (label("Head lost to wear"), label("As a share of the curve's head: 0.05 is 5 %.")),
    "efficiency_wear": (
        label("Efficiency lost to wear"),
        label("As a share of the curve's efficiency: 0.05 is 5 %."),
    ),
    "preferred_range": (
        label("Preferred range"),
        label("As shares of the best-efficiency flow. A duty outside it gets a warning."),
    ),
    "axis_level_m": (
        label("Pump axis level, m"),
        label("On the same datum as the water levels. With it, the plan avoids cavitation."),
    ),
    "pipeline": (label("Main"), label("The pipe that all the units share.")),
    "main_k": (
        label("Main's K, s²/m⁵"),
        label("The loss in the shared pipe, in m, over the square of the station's flow in m³/s."),
    ),
    "main": (
        label("Pipes of the main"),
        label("Its stretches, one after another. Their losses are added to its K."),
    ),
    "fouling": (
        label("Pipe fouling"),
        label("The share by which all losses exceed those of clean pipes: 0.2 is 20 %."),
    ),
    "profile": (
        label("Profile"),
        label("The height of the pipe's axis along its length, for the grade line."),
    ),
    "distance_m": (label("Distance, m"), label("Along the pipe, from the pumps.")),
    "elevation_m": (label("Elevation, m"), label("On the same datum as the water levels.")),
    "length_m": (label("Length, m"), label("The pipe's length.")),
    "diameter_m": (label("Diameter, m"), label("The inner diameter: 0.5 for 500 mm.")),
    "law": (
        label("Friction law"),
        label("Colebrook suits any pipe. Shevelev is for used steel and cast iron."),
    ),
    "material": (label("Material"), label("Gives a typical roughness, if you leave the roughness blank.")),
    "roughness_mm": (label("Roughness, mm"), label("The wall's equivalent sand roughness.")),
    "c": (label("Hazen–Williams C"), label("Only for that law. Smoother pipes have a greater C.")),
    "n": (label("Manning's n"), label("Only for that law. Rougher pipes have a greater n.")),
    "a2": (label("Fedorov's a₂"), label("Only for that law, from its table of materials.")),
    "local_loss": (
        label("Local losses, Σξ"),
        label("The sum of the loss coefficients, beside those of the fittings."),
    ),
    "fittings": (label("Fittings"), label("Each adds its typical loss coefficient.")),
    "parallel": (label("Like pipes side by side"), label("They share the flow equally.")),
    "beside": (
        label("Unlike pipes beside it"),
        label("Other pipes along the same stretch, which share its flow."),
    ),
    "site": (label("Site"), label("It matters for friction and cavitation.")),
    "altitude_m": (label("Altitude, m"), label("Above the sea. Left blank, the lower water level is taken.")),
    "water_temperature_c": (
        label("Water temperature, °C"),
        label("It sets the viscosity and the vapour pressure."),
    ),
    "npsh_margin_m": (
        label("NPSH margin, m"),
        label("How much suction head must be left over what the pump needs."),
    ),
}

CHOICES = {
    "centrifugal": label("Centrifugal"),
    "mixed-flow": label("Mixed-flow"),
    "axial": label("Axial"),
    **{name: entry.title for table in (LAWS, MATERIALS, FITTINGS) for name, entry in table.items()},
}
"""The names of the values that a key chooses from."""
