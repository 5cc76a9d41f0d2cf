import openpyxl
from pytest import approx

from planner.documents import Chart
from planner.documents.blocks import every_block
from planner.station.file import station_text
from planner.studies.audit.held_out import record_that_holds
from tests.commands import pumpplan
from tests.pages import words
from tests.studies.measurements import station_of, with_table
from tests.studies.replay.logs import UNIT_KW, log, two_units

LOG = """Время;НБ, м;Расход 1, м3/ч;Мощность 1, кВт;Расход 2, м3/ч;Мощность 2, кВт;Цена, EUR/MWh
01.07.2027 00:00;100;3300;400;3300;400;500
01.07.2027 01:00;100;0;0;0;0;100,5
01.07.2027 02:00;100;3300;400;0;0;400
01.07.2027 03:00;100;3300;400;0;0;200
"""
STATION = two_units(schedule={"canal_buffer_m3": 8000}, tariff={})


def test_a_log_with_prices_is_replayed_and_set_beside_the_best_schedule(tmp_path):
    station, table, book = (tmp_path / name for name in ("station.toml", "log.csv", "replay.xlsx"))
    station.write_text(station_text(STATION), "utf-8")
    table.write_text(LOG, "cp1251")
    answer = pumpplan(
        "replay", station, table, "--upper-level", "130", "--best", "--json", "--out", book
    ).json
    assert answer["metered"] | {"peak_kw": 0} == approx(
        {"energy_kwh": 1600, "volume_m3": 13_200, "cost": 640, "demand_charge": 0, "peak_kw": 0}
    )
    assert answer["days"][0]["modelled"]["cost"] == approx(1.6 * UNIT_KW) == answer["best"]["log_cost"]
    assert answer["best"]["lower_bound"] <= answer["best"]["cost"] == approx((2 * 0.1005 + 2 * 0.2) * UNIT_KW)
    assert (answer["currency"], answer["interval"], answer["days"][0]["day"]) == ("EUR", None, "2027-07-01")
    assert "hindsight" in str(list(openpyxl.load_workbook(book).active.values))


def test_with_no_files_a_sample_is_used_and_called_illustrative():
    outcome = pumpplan("replay")
    assert "2027-07-07" in outcome.out
    assert "illustrative" in outcome.err


def test_the_audit_page_shows_the_replay_and_then_the_best_schedule():
    page = with_table("audit", LOG, STATION.changed(log={"upper_level_m": 130}))
    page.session_state[page.session_state["audit:view:widget"]] = "replay"
    assert "The meters show 1,600 kWh" in words(page.run().markdown)
    page.toggle[0].set_value(True).run()
    assert "this schedule would have cost 221 EUR" in words(page.markdown)
    charts = [
        each for each in every_block([page.session_state["chapter:audit"][1]()]) if isinstance(each, Chart)
    ]
    assert [bool(each.draw().to_dict()) for each in charts] == [True] * 3


def test_a_station_that_is_adopted_on_the_page_keeps_the_record_of_its_fit():
    page = with_table("audit", log("1" * 72, "1" * 72).to_csv(index=False), two_units())
    page.button("audit:adopt").click().run()
    assert "The station is updated" in words(page.success)
    assert record_that_holds(station_of(page)).volume.days == 3
    assert not [each for each in page.button if each.key == "audit:forget"]
