"""A station with a sump, from its editor to its schedule."""

from planner.station.examples import example_station
from planner.station.file import station_text
from tests.browser.driving import shows, turn_to


def test_a_sump_is_shown_in_the_editor_and_scheduled(mine, new_tab):
    mine.file.write_text(station_text(example_station("sump")), "utf-8")
    page = mine.open(new_tab())
    turn_to(page, "Storage")
    shows(page, "Final volume")
    mine.open(page, "schedule")
    shows(page, "The schedule pumps the inflow away")
    shows(page, "There is no EPANET file for a station with a sump.")
