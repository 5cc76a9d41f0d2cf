"""How a log was read, kept with the station for its next export."""

from collections.abc import Mapping

from planner.station.directions import LogRules
from planner.station.station import Station
from planner.studies.audit.held_out import fit_record
from planner.studies.audit.log import AuditSettings, logged_units
from planner.studies.audit.result import Audit
from planner.studies.measured import Measured
from planner.tables import TableSource
from planner.tables.long_form import LONG_FIELDS


def saved_settings(station: Station, measured: Measured) -> AuditSettings:
    """Without the units that this log lacks, and the pump types that the station no longer has."""
    rules, units, types = station.log, logged_units(measured.frame), station.pump_names
    return AuditSettings(
        {unit: pump for unit, pump in (rules.pumps or {}).items() if unit in units and pump in types},
        rules.upper_level_m,
        rules.lower_level_m,
        rules.frequency_hz or AuditSettings.frequency_hz,
        {pump: speed for pump, speed in (rules.rpm or {}).items() if pump in types},
        rules.days_a_year,
        rules.gaps,
    )


def rules_of(station: Station, measured: Measured, settings: AuditSettings) -> LogRules:
    source = measured.source or TableSource("", "")
    return LogRules(
        sheet=source.sheet,
        columns=_by_header(source.columns, measured) or None,
        units={name: unit for name, unit in source.units.items() if unit} or None,
        values={name: value for name, value in source.values.items() if value} or None,
        pumps=(station.log.pumps or {}) | dict(settings.pumps) or None,
        upper_level_m=settings.upper_level_m,
        lower_level_m=settings.lower_level_m,
        frequency_hz=None if settings.frequency_hz == AuditSettings.frequency_hz else settings.frequency_hz,
        rpm=dict(settings.rpm) or None,
        days_a_year=settings.days_a_year,
        gaps=settings.gaps,
        fit=station.log.fit,
    )


def _by_header(columns: Mapping[str, str], measured: Measured) -> dict[str, str]:
    """A header still names its column when next month's columns stand in another order. A letter would not."""
    read = measured.reading.columns
    headers = [column.header.casefold() for column in read]
    names = {
        place.casefold(): column.header
        for column in read
        if column.field and headers.count(column.header.casefold()) == 1 and 0 < len(column.header) < 120
        for place in (column.place, str(column.number), f"#{column.number}")
        if place.casefold() not in headers
    }
    of_long_form = (*LONG_FIELDS, "time", "date") if set(columns) & set(LONG_FIELDS) else ()
    return {
        name: wish if name in of_long_form else names.get(wish.casefold(), wish)
        for name, wish in columns.items()
    }


def audited_station(audit: Audit, rules: LogRules) -> Station:
    """With the wear that was found, the record of the fit, and the rules under its pump blocks' new names."""
    rows = audit.units.to_dict("records")
    blocks, types = {row["unit"]: row["block"] for row in rows}, audit.station.pump_names
    pumps = {
        unit: block
        for unit, pump in (rules.pumps or {}).items()
        if (block := blocks.get(unit, pump)) in types
    }
    rpm = {pump: speed for pump, speed in (rules.rpm or {}).items() if pump in types}
    rpm |= {
        row["block"]: rules.rpm[row["pump"]]
        for row in rows
        if rules.rpm and row["pump"] in rules.rpm and row["block"] in types
    }
    record = fit_record(audit.station, blocks, audit.held_out, audit.pipe) if audit.held_out else None
    return audit.station.changed(log=rules.changed(pumps=pumps or None, rpm=rpm or None, fit=record))
