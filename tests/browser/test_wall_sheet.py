"""The wall sheet, as Chromium prints it."""

import re

import pytest

from planner import plan_season
from planner.documents.html import html_note
from planner.station.file import station_text
from planner.station.station import Station
from planner.studies.wall_sheet.season import season_wall_sheet
from planner.text.language import speaking
from tests.browser.driving import download
from tests.notes import Note
from tests.operation.season.random_stations import random_station
from tests.stations import parabola_pump, season, station


def test_a_sheet_prints_on_one_a4_page_in_every_language(new_tab):
    page = new_tab()
    for seed in range(6):
        made = Station.checked(random_station(seed, ordinary=False))
        with speaking(("en", "ru", "uz")[seed % 3]):
            page.set_content(html_note(season_wall_sheet(made, plan_season(made))))
        pdf = page.pdf(prefer_css_page_size=True)
        ((width, height),) = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", pdf)
        assert (float(width), float(height)) == pytest.approx((595, 842), abs=1.5)


def test_the_plan_and_the_schedule_each_offer_their_sheet(mine, new_tab, tmp_path):
    made = station(
        parabola_pump(count=2),
        name="Bo'ston",
        season=season((2, 1.3, 25), (2, 1.5, 30)),
        schedule={"canal_buffer_m3": 30_000},
    )
    mine.file.write_text(station_text(made), "utf-8")
    for path, name, first in (("plan", "wall-sheet", "M1"), ("schedule", "wall-sheet-week", "2027-01-01")):
        file = download(mine.open(new_tab(), path), "Wall sheet (to print)", tmp_path)
        assert (file.name, Note(file.read_text("utf-8")).rows[1][0]) == (f"Bo'ston - {name}.html", first)
