"""The storage and the hourly schedule."""

from planner.text.messages import label

HINTS = {
    "storage": (
        label("Storage"),
        label("A pool or a tank on the delivery side, from which the demand is drawn."),
    ),
    "storage.min_m3": (label("Least volume, m³"), label("The schedule never draws the storage below this.")),
    "storage.max_m3": (
        label("Greatest volume, m³"),
        label("The schedule never fills the storage above this."),
    ),
    "storage.initial_m3": (
        label("Volume at the start, m³"),
        label("The schedule ends with at least this much."),
    ),
    "storage.bottom_m": (
        label("Level of the bottom, m"),
        label("The water level at no volume. With the area, it lets the head follow the stored volume."),
    ),
    "storage.area_m2": (
        label("Water surface, m²"),
        label("For upright walls. For sloping banks, give the table."),
    ),
    "storage.levels": (
        label("Level–volume table"),
        label("In place of the bottom and the area. The volume must rise with the level."),
    ),
    "schedule": (
        label("Hourly schedule"),
        label("The demand hour by hour, and the limits on running the units."),
    ),
    "schedule.series": (
        label("Demand series"),
        label("Times and demands, and perhaps prices and levels. Without it, the season table is scheduled."),
    ),
    "schedule.step_minutes": (
        label("Step, minutes"),
        label("Units switch only between steps. From 15 to 120; left out, the series' own step, or an hour."),
    ),
    "schedule.canal_buffer_m3": (
        label("Canal buffer, m³"),
        label(
            "For a station with no storage. The canal may run ahead of the demand by half of this, or behind by half."
        ),
    ),
    "schedule.min_run_h": (label("Least run, h"), label("A unit that starts runs at least this long.")),
    "schedule.min_rest_h": (label("Least rest, h"), label("A unit that stops rests at least this long.")),
    "schedule.max_starts_per_day": (
        label("Most starts a day"),
        label("For each unit, from midnight to midnight."),
    ),
    "schedule.start_cost": (label("Cost of a start"), label("The wear of one start of one unit, as money.")),
    "schedule.power_caps": (
        label("Power caps by time of day"),
        label("Hours in which the station may draw only so much."),
    ),
    "power_caps.max_kw": (label("Power cap, kW"), label("For the whole station. With 0, no unit runs.")),
    "schedule.units": (
        label("Units at the start"),
        label("Each unit's running hours so far, and whether it is running."),
    ),
    "schedule.units.unit": (
        label("Unit number"),
        label("Counted from 1 within its type. Standby units come last."),
    ),
    "schedule.units.hours": (label("Hours so far"), label("The rota favours the units that have run least.")),
    "schedule.units.running": (
        label("Running"),
        label("If no unit says, those that the first step needs count as already running."),
    ),
    "schedule.settings": (
        label("Settings to choose from"),
        label("How many speeds, and how many blade angles, each pump may take. More are slower to search."),
    ),
}
