"""The pages that take measurements: the audit's and the pump test's."""

from planner.documents import Chart
from planner.documents.blocks import every_block
from planner.documents.html import html_note
from planner.station.examples import example_station
from planner.station.station import Station
from planner.tables import TableSource
from tests.pages import open_page, words


def with_table(view, content, station):
    page = open_page(view, station)
    page.session_state[f"{page.session_state['station:opened']}:{view}:table:source"] = TableSource(
        "mine.csv", content
    )
    page.run()
    assert not page.exception
    return page


def station_of(page):
    return Station.checked(page.session_state["draft"])


def try_the_sample(view, answer):
    """One click shows it and keeps its chapter, with the station left alone. Another takes it away."""
    page = open_page(view)
    assert f"chapter:{view}" not in page.session_state
    page.button(f"{view}:switch").click().run()
    assert answer in words(page.markdown)
    assert "illustrative" in words(page.warning)
    assert station_of(page) == example_station()
    holds_for, document = page.session_state[f"chapter:{view}"]
    assert holds_for == example_station("mixed")
    charts = [block for block in every_block([document()]) if isinstance(block, Chart)]
    assert len(charts) == 4
    for chart in charts:
        chart.draw().to_dict()  # Checks the chart against Vega-Lite's schema.
    assert "illustrative" in html_note(document())
    page.button(f"{view}:switch").click().run()
    assert f"chapter:{view}" not in page.session_state
