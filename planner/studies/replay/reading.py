"""What a replay takes from the station and from the log's headers, beyond what the audit does."""

from dataclasses import replace

from planner.station.station import Station
from planner.studies.audit.log import AuditSettings, logged_units
from planner.studies.audit.saved_rules import saved_settings
from planner.studies.measured import Measured


def replay_settings(
    station: Station, measured: Measured, settings: AuditSettings | None = None
) -> AuditSettings:
    """These settings, or else the saved ones. A unit that they leave open keeps the pump type that the fit gave it."""
    settings, units = settings or saved_settings(station, measured), logged_units(measured.frame)
    fitted = (station.log.fit and station.log.fit.pumps) or {}
    pumps = {unit: pump for unit, pump in fitted.items() if unit in units and pump in station.pump_names}
    return replace(settings, pumps=pumps | dict(settings.pumps))


def price_currency(measured: Measured) -> str:
    """That of the log's column of prices, where its header names one."""
    units = (column.unit for column in measured.reading.columns if column.field == "price")
    return next((unit.money.currency for unit in units if unit and unit.money), "")
