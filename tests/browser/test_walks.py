"""Seeded random walks: whatever the user does, the station equals what was entered."""

import os
import random
import re

import pytest
from playwright.sync_api import expect

from planner import load_station
from planner.station.file import outline
from planner.station.station import Station
from planner.text.messages import key_text
from tests.browser.driving import (
    cell,
    download,
    field,
    go,
    press,
    reload,
    settled,
    speak,
    turn_to,
    type_in_cell,
    until,
)
from tests.pages import TWO_PUMP_TYPES

SEEDS = range(int(os.environ.get("PUMPPLAN_WALKS", 2)))
# Each field's tab, the range of what is typed, and how many of its units make one of the file's.
FIELDS = {
    ("tariff", "price"): ("Tariff", 300, 999, 1),
    ("pumps", 0, "rated", "flow_m3s"): ("Pumps", 1900, 2200, 3600),
    ("pumps", 0, "rated", "head_m"): ("Pumps", 21, 24, 1),
    ("pumps", 0, "rated", "efficiency"): ("Pumps", 70, 90, 100),
    ("pumps", 1, "branch_k"): ("Pipes", 5, 30, 1),
    ("storage", "area_m2"): ("Storage", 14000, 16000, 1),
}
PAGES = ["My stations", "Season plan", "What if"]


class Walk:
    """`entered` is kept by hand: a list of the edits that stand."""

    def __init__(self, page, seed, folder):
        self.page, self.pick, self.folder = page, random.Random(seed), folder
        self.entered, self.language, self.in_editor = [], "en", True

    def expected(self):
        data = outline(load_station(TWO_PUMP_TYPES))
        periods = list(data["season"].periods)
        for key, value in self.entered:
            if key[0] == "season":
                periods[key[1]] = periods[key[1]].changed(flow_m3s=value)
                continue
            block = data
            for part in key[:-1]:
                block = block[part]
            block[key[-1]] = value
        return Station.checked(data | {"season": {"periods": periods}})

    def number(self, least, most):
        """In sixteenths, which are exact, and with a last digit that no value in the file has."""
        value = self.pick.randrange(least, most) + self.pick.choice([0.0625, 0.3125, 0.5625, 0.8125])
        return value, str(value).replace(".", self.pick.choice(".,"))

    def editor(self, tab):
        if not self.in_editor:
            go(self.page, "Edit the station")
        self.in_editor = True
        turn_to(self.page, tab)

    def edit(self, confirm=True):
        key = self.pick.choice(list(FIELDS))
        tab, least, most, per_unit = FIELDS[key]
        self.editor(tab)
        value, text = self.number(least, most)
        field(self.page, key_text(key)).fill(text)
        if dict(self.entered).get(key) != value / per_unit:
            self.entered.append((key, value / per_unit))
        if confirm:
            self.page.keyboard.press(self.pick.choice(["Enter", "Tab"]))

    def edit_cell(self):
        self.editor("Season")
        row, (value, text) = self.pick.randrange(5), self.number(0, 2)
        if value != self.expected().season.periods[row].flow_m3s:
            type_in_cell(self.page, 2, row, text)
            self.entered.append((("season", row), value))

    def switch_language(self):
        self.language = self.pick.choice([each for each in ("en", "uz", "ru") if each != self.language])
        speak(self.page, self.language)

    def change_page(self):
        self.edit(confirm=False)
        go(self.page, self.pick.choice(PAGES))
        self.in_editor = False

    def reload(self):
        reload(self.page)
        expect(self.page.locator("html")).to_have_attribute("lang", self.language)

    def undo(self):
        if self.entered:
            press(self.page, "Undo")
            self.entered.pop()

    def save(self):
        self.edit(confirm=False)
        assert load_station(download(self.page, "Save the station file", self.folder)) == self.expected()

    def check_the_fields(self):
        expected = self.expected()
        self.editor("Season")
        for row in range(5):
            flow = f"{expected.season.periods[row].flow_m3s:g}"
            expect(cell(self.page, 2, row)).to_have_text(re.compile(f"^{flow.replace('.', '[.,]')}$"))
        for key, value in dict(self.entered).items():
            if key in FIELDS:
                self.editor(FIELDS[key][0])
                shown = field(self.page, key_text(key)).input_value().replace(",", ".")
                assert float(shown) == pytest.approx(value * FIELDS[key][3])


@pytest.mark.parametrize("seed", SEEDS)
def test_the_station_always_equals_what_was_entered(mine, new_tab, tmp_path, seed):
    walk = Walk(mine.open(new_tab()), seed, tmp_path)
    steps = [walk.edit, walk.edit_cell, walk.switch_language, walk.undo] * 2
    steps += [walk.change_page, walk.reload, walk.save]
    walk.pick.shuffle(steps)
    for step in steps:
        step()
        until(walk.page, mine.load, walk.expected())
        settled(walk.page)
        assert mine.load() == walk.expected(), step.__name__
    walk.check_the_fields()
