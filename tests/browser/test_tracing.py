"""A passport is traced as a user does it, from a bad photo of known curves."""

import numpy as np
import pytest
from playwright.sync_api import expect

from planner import load_station
from planner.ui.tracing.keeping import TracingRecord
from tests.browser.driving import drawn, press, reload, said, settled, shows, speak, turn_to, until
from tests.studies.tracing.sheets import AXIAL, CENTRIFUGAL, clicks, errors, photo

TRACE, AGAIN = "Trace the curve from the passport", "Open the traced passport"
TOO_LARGE = """input => {
  const chosen = new DataTransfer();
  chosen.items.add(new File([new Uint8Array(57e6)], "big.jpg"));
  input.files = chosen.files;
  input.dispatchEvent(new Event("change", { bubbles: true }));
}"""


def taken(page):
    expect(page.locator(".board")).to_have_attribute("aria-busy", "false")


def push(page, title, part=".panel"):
    page.locator(f".board {part} button", has_text=said(page, title)).first.click()
    taken(page)


def open_tracer(page, title):
    turn_to(page, "Pumps")
    press(page, title)


def upload(page, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.locator(".st-key-tracer").locator("input[type=file]").set_input_files(file)


def screen_of(page):
    """A function from a pixel of the picture to its place on the screen, for as long as the view stays."""
    canvas = page.locator(".board canvas[data-view*=',']")
    box, view = canvas.bounding_box(), np.array(canvas.get_attribute("data-view").split(","), dtype=float)
    return lambda pixel: (np.append(pixel, 1) @ view.reshape(3, 2) + (box["x"], box["y"])).tolist()


def type_value(page, text):
    expect(page.locator(".board .value input")).to_be_focused()
    page.keyboard.type(text)
    page.keyboard.press("Enter")


def fingers(page):
    """A function that puts fingers down, and moves them through the further places before it lifts them."""
    browser = page.context.new_cdp_session(page)
    browser.send("Emulation.setTouchEmulationEnabled", {"enabled": True, "maxTouchPoints": 2})

    def touch(first, *further):
        for kind, places in (("Start", first), *(("Move", each) for each in further), ("End", [])):
            points = [{"x": x, "y": y, "id": finger} for finger, (x, y) in enumerate(places)]
            browser.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})

    return touch


def trace(page, shot, unit, click, points):
    """It does not wait for the server between clicks, and so is faster than any user."""
    at, on_screen = ("corners", None), screen_of(page)
    for step, angle, pixel, text in clicks(shot, miss=5, points=points):
        if step == "efficiency.contours" and step != at[0]:
            push(page, "Next")
            push(page, "Contours")
        elif step != at[0]:
            push(page, "Next")
            if step == "flow.scale":
                push(page, unit)
        elif angle != at[1]:
            push(page, "Add a blade angle")
        if angle is not None and (step, angle) != at:
            page.locator(".board .field input").fill(str(angle))
        if (step, angle) != at:
            page.locator(".board canvas").scroll_into_view_if_needed()
            on_screen = screen_of(page)
        at = step, angle
        click(*on_screen(pixel))
        if text:
            type_value(page, text)
    push(page, "Result", ".steps")


def test_a_photo_is_traced_within_one_percent_and_undo_brings_the_old_curve_back(new_tab, mine):
    page, shot, before = mine.open(new_tab()), photo("centrifugal"), mine.load()
    open_tracer(page, TRACE)
    upload(page, "passport.jpg", shot.file[:30_000])
    shows(page, "damaged or cut short")
    turned_away = page.get_by_text("The file in red was not taken")
    expect(turned_away).to_be_hidden()
    page.locator(".st-key-tracer input[type=file]").evaluate(TOO_LARGE)
    expect(turned_away).to_be_visible()
    expect(page.get_by_text("damaged or cut short")).to_be_hidden()
    upload(page, "passport.jpg", shot.file)
    trace(page, shot, "L/s", page.mouse.click, points=12)
    shows(page, "Most likely the unit of “Pump's flow” is m³/h, not L/s.")
    expect(page.get_by_role("button", name="Use ")).to_have_count(0)
    push(page, "Pump's flow", ".steps")
    push(page, "m³/h")
    push(page, "Result", ".steps")
    shows(page, "η = ρgQH/P holds")

    reload(page)
    speak(page, "ru")
    open_tracer(page, AGAIN)
    expect(page.locator(".board canvas[data-view*=',']")).to_be_visible()
    assert mine.load() == before
    page.locator(".board .ends button").click()
    until(page, lambda: mine.load().pumps[0].rated, None)
    assert max(errors(CENTRIFUGAL, mine.load().pumps[0].curve).values()) < 1
    assert mine.load().display.pump_flow == "m3/h"
    expect(page.locator(".st-key-tracer")).to_have_count(0)
    settled(page)
    press(page, "Undo")
    until(page, mine.load, before)


def test_blade_angles_and_contours_are_traced_by_touch_and_no_classmate_sees_them(visit, classroom):
    page = visit("station", locale="ru")
    touch = fingers(page)
    known = set(classroom.folder.glob("classroom/*/*.toml"))
    open_tracer(page, TRACE)
    upload(page, "passport.jpg", (shot := photo("axial")).file)
    trace(page, shot, "м³/с", lambda x, y: touch([(x, y)]), points=6)

    (kept,) = classroom.folder.glob("classroom/*/.pumpplan/stations/*/tracings/1/tracing.json")

    def last_point():
        taken(page)
        mark = TracingRecord.model_validate_json(kept.read_bytes()).tracing.marks_of("head.line")[-1]
        return screen_of(page)((mark.x, mark.y))

    push(page, "Head", ".steps")
    push(page, "Snap to lines", ".tools")
    x, y = last_point()
    touch([(x - 40, y), (x - 80, y)], [(x - 20, y), (x - 80, y)], [(x, y), (x - 80, y)])
    # The fingers went twice as far apart, about the one that stayed.
    zoomed = last_point()
    assert zoomed == pytest.approx([x + 80, y], abs=1)
    x, y = zoomed
    touch([(x, y)], [(x, y - 15)], [(x, y - 30)])
    assert last_point() == pytest.approx([x, y - 30], abs=0.1)
    push(page, "Remove the point", ".tools")
    assert last_point()[0] < x - 20
    push(page, "Take back", ".tools")
    push(page, "Take back", ".tools")
    assert last_point() == zoomed

    push(page, "Result", ".steps")
    page.set_viewport_size({"width": 390, "height": 760})
    expect(page.locator(".board .ends button")).to_be_in_viewport(ratio=1)
    page.locator(".board .ends button").click()
    expect(page.locator(".st-key-tracer")).to_have_count(0)
    (file,) = set(classroom.folder.glob("classroom/*/*.toml")) - known
    pump = load_station(file).pumps[0]
    assert pump.blade_angles == [-4, 0, 3]
    assert max(errors(AXIAL, pump.curve).values()) < 1

    classmate = visit("plan")
    classmate.goto(page.url)
    open_tracer(drawn(classmate), TRACE)
    expect(classmate.locator(".st-key-tracer").locator("input[type=file]")).to_be_attached()
    expect(classmate.locator(".board")).to_have_count(0)
