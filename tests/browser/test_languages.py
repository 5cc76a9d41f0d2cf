"""What a visitor who reads Russian or Uzbek gets, in real Chromium."""

import codecs
import csv
import io
import re

import pytest
from playwright.sync_api import expect

from tests.browser.driving import download, go, is_about, settled, shows, upload_station

STATION = '''
name = "НС Янгиобод"
season = """
period,days,flow_m3s,geometric_head_m
=Май,31,0.25,20
Июнь,30,0.4,20
"""
tariff = { price = 1000, currency = "UZS" }

[[pumps]]
name = "Д2000-21"
motor_efficiency = 0.95
rated = { flow_m3s = 0.5555555555555556, head_m = 20, efficiency = 0.86 }
'''


def test_a_table_downloaded_in_russian_opens_in_columns_in_a_russian_excel(visit, tmp_path):
    (tmp_path / "mine.toml").write_text(STATION, "utf-8")
    page = visit("station")
    upload_station(page, tmp_path / "mine.toml")
    is_about(page, "НС Янгиобод")
    page.keyboard.press("Escape")
    go(page, "Season plan")
    page.get_by_text("Русский").click()
    shows(page, "Водопотребление покрыто полностью")
    settled(page)
    content = download(page, "Скачать таблицу (CSV)", tmp_path).read_bytes()

    assert content.startswith(codecs.BOM_UTF8)
    text = content.decode("utf-8-sig")
    assert re.findall(r"\d\.\d|,\d{8}", text) == []
    rows = list(csv.DictReader(io.StringIO(text), delimiter=";"))
    assert {row["Период"] for row in rows} == {"'=Май", "Июнь"}
    running = next(row for row in rows if "Д2000-21" in row["Агрегаты"])
    # With no pipe losses and a lift of the rated head, the unit runs at its rated point.
    assert float(running["Расход, м³/с"].replace(",", ".")) == pytest.approx(2000 / 3600, abs=1e-3)


def test_the_upload_box_follows_the_language_there_and_back(visit):
    page = visit("quick_start", locale="ru")
    box = page.get_by_test_id("stFileUploaderDropzone").first
    expect(box).to_contain_text(re.compile(r"Выбрать файл.*До \d+ МБ на файл"))
    for language, words in (("O'zbekcha", "Fayl tanlash"), ("English", "Upload")):
        settled(page)
        page.get_by_text(language).click()
        expect(box).to_contain_text(words)
