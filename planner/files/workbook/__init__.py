"""The station's inputs and results as an Excel workbook."""

from planner.files.workbook.station import station_workbook

__all__ = ["station_workbook"]
