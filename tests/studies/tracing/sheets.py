"""Passports drawn from known curves and then photographed badly, and a user who traces them with an unsteady hand.

The curves are invented for these tests. `python -m tests.studies.tracing.sheets` measures the accuracy.
"""

import io
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from PIL import Image, ImageDraw, ImageFilter

from planner.hydraulics.curves import unit_curve
from planner.station.pumps import Pump
from planner.studies.tracing.editing import TracingAct, apply_act
from planner.studies.tracing.marks import Tracing
from planner.studies.tracing.picture import read_picture
from planner.studies.tracing.review import review
from planner.studies.tracing.snapping import grey_levels

PAGE = (1400, 1050)
LEFT, TOP, CELL, COLUMNS, ROWS = 200, 90, 50, 20, 17


@dataclass(frozen=True)
class Axis:
    least: float
    most: float
    first: int
    last: int
    """The grid lines at which those two stand, from the left or from the bottom."""
    margin: int = 0
    """Where an upright scale is printed, in cells from the grid's left edge."""

    def cells(self, value):
        return self.first + (value - self.least) / (self.most - self.least) * (self.last - self.first)


@dataclass(frozen=True)
class Passport:
    unit: str
    per_m3s: float
    axes: dict[str, Axis]
    lines: dict[tuple[float | None, str], tuple[Callable, float, float]]
    """By blade angle and quantity: the printed value at a printed flow, and the first and the last flow."""
    crossings: list[tuple[float, float, float]] = field(default_factory=list)
    """Of the efficiency's contours with the head lines: the angle, the flow and the efficiency."""

    def on_page(self, quantity, flow, value):
        across, up = self.axes["flow"].cells(flow), self.axes[quantity].cells(value)
        return at_cells(across, up)


def at_cells(across, up):
    return np.stack(np.broadcast_arrays(LEFT + CELL * across, TOP + CELL * (ROWS - up)), axis=-1)


def _head(q):
    return 40 - 14 * (q / 1800) ** 2


def _efficiency(q):
    return 86 * (1 - (1 - q / 1500) ** 2)


def _power(q):
    return 9.81 * q / 3600 * _head(q) / (_efficiency(q) / 100)


CENTRIFUGAL = Passport(
    "m3/h",
    3600,
    {
        "flow": Axis(0, 2000, 0, 20),
        "head": Axis(20, 45, 7, 17),
        "efficiency": Axis(20, 90, 7, 14, 20),
        "power": Axis(50, 200, 0, 6),
        "npsh": Axis(2, 8, 0, 6, 20),
    },
    {
        (None, "head"): (_head, 0, 1900),
        (None, "efficiency"): (_efficiency, 300, 1900),
        (None, "power"): (_power, 300, 1900),
        (None, "npsh"): (lambda q: 3 + 4.5 * ((q - 600) / 1300) ** 2, 700, 1900),
    },
)
"""Four scales, each over a part of the height. The head crosses the efficiency, and the power the NPSH."""


def _axial_head(angle):
    return lambda q: 10 + 0.2 * angle - 3.2 * (q - 4 - 0.15 * angle) - 0.9 * (q - 4 - 0.15 * angle) ** 2


AXIAL = Passport(
    "m3/s",
    1,
    {"flow": Axis(2, 6, 0, 20), "head": Axis(2, 16, 2, 16)},
    {(angle, "head"): (_axial_head(angle), 3 + 0.15 * angle, 5.1 + 0.15 * angle) for angle in (-4, 0, 3)},
    [
        (angle, 4 + 0.15 * angle + away, efficiency)
        for angle in (-4, 0, 3)
        for away, efficiency in ((-0.9, 78), (-0.5, 84), (0, 86.5), (0.5, 84), (0.9, 78))
    ],
)
PASSPORTS = {"centrifugal": CENTRIFUGAL, "axial": AXIAL}


@cache
def drawn(name):
    """The grid is as dark as the curves, and nearly as thick."""
    passport, page = PASSPORTS[name], Image.new("L", (2 * PAGE[0], 2 * PAGE[1]), 255)
    pen = ImageDraw.Draw(page)

    def line(points, width):
        pen.line([tuple(each) for each in 2 * np.asarray(points) - 0.5], 30, width)

    for column in range(COLUMNS + 1):
        line(at_cells(column, np.array([0, ROWS])), 3)
    for row in range(ROWS + 1):
        line(at_cells(np.array([0, COLUMNS]), row), 3)
    for quantity, axis in passport.axes.items():
        for cell in range(axis.first, axis.last + 1, 1 if quantity == "efficiency" else 2):
            value = np.interp(cell, (axis.first, axis.last), (axis.least, axis.most))
            beside = axis.margin + (0.5 if axis.margin else -0.5)
            place = at_cells(cell, -0.4) if quantity == "flow" else at_cells(beside, cell)
            pen.text(tuple(2 * place), f"{value:g}", 30, font_size=40, anchor="mm")
    pen.text(tuple(2 * at_cells(19, -1.1)), f"Q, {passport.unit}", 30, font_size=44, anchor="mm")
    for (angle, quantity), (curve, first, last) in passport.lines.items():
        flows = np.linspace(first, last, 120)
        line(points := passport.on_page(quantity, flows, curve(flows)), 5)
        pen.text(
            tuple(2 * points[20] - (0, 56)),
            quantity[0].upper() if angle is None else f"{angle}",
            30,
            font_size=40,
        )
    for index in range(len(passport.crossings) // 3):
        spots = [passport.on_page("head", q, _axial_head(a)(q)) for a, q, _ in passport.crossings[index::5]]
        line([1.2 * spots[0] - 0.2 * spots[1], *spots, 1.2 * spots[2] - 0.2 * spots[1]], 4)
    return page.reduce(2)


@dataclass(frozen=True)
class Photo:
    passport: Passport
    file: bytes
    matrix: np.ndarray

    def seen(self, on_page):
        lifted = np.asarray(on_page) @ self.matrix[:, :2].T + self.matrix[:, 2]
        return lifted[..., :2] / lifted[..., 2:]


@cache
def photo(name, seed=0, skew=5.0, tilt=0.25, blur=1.2, noise=8.0):
    """Yellowed, shaded and stored on its side, as a phone does. With `tilt`, one edge is that much further away."""
    random, size = np.random.default_rng(seed), np.array([1600, 1360])
    turn, lean = np.radians(skew) * random.choice([-1, 1]), random.uniform(0, 2 * np.pi)
    centred = np.array([[1, 0, -PAGE[0] / 2], [0, 1, -PAGE[1] / 2], [0, 0, 1]])
    depth = [tilt * np.cos(lean) / PAGE[0], tilt * np.sin(lean) / PAGE[1], 1]
    viewed = np.array([[np.cos(turn), -np.sin(turn), 0], [np.sin(turn), np.cos(turn), 0], depth])
    matrix = np.array([[1, 0, size[0] / 2], [0, 1, size[1] / 2], [0, 0, 1]]) @ viewed @ centred
    back = np.linalg.inv(matrix)
    picture = drawn(name).transform(
        tuple(size),
        Image.Transform.PERSPECTIVE,
        (back / back[2, 2]).ravel()[:8],
        Image.Resampling.BILINEAR,
        fillcolor=90,
    )
    levels = np.asarray(picture.filter(ImageFilter.GaussianBlur(blur)), dtype=np.float32)
    edge = (np.arange(size[0], dtype=np.float32) - random.uniform(500, 1100)) / 40
    levels = levels * (0.75 + 0.2 * np.tanh(edge)) + noise * random.standard_normal(levels.shape, np.float32)
    grey = Image.fromarray(levels.clip(0, 255).astype(np.uint8)).transpose(Image.Transpose.ROTATE_90)
    yellowed = Image.merge(
        "RGB", [grey.point(lambda level, tint=tint: level * tint) for tint in (1, 0.92, 0.7)]
    )
    (exif := Image.Exif())[0x0112] = 6
    yellowed.save(file := io.BytesIO(), "JPEG", quality=75, exif=exif)
    return Photo(PASSPORTS[name], file.getvalue(), matrix)


def clicks(shot, seed=0, miss=6.0, points=12):
    """What a user does, in order: (step, blade angle, pixel, typed text). A click is up to `miss` pixels off."""
    passport, random = shot.passport, np.random.default_rng(seed)

    def near(on_page):
        way = random.uniform(0, 2 * np.pi)
        return shot.seen(on_page) + miss * np.sqrt(random.uniform()) * np.array([np.cos(way), np.sin(way)])

    for corner in ((0, 0), (COLUMNS, 0), (COLUMNS, ROWS), (0, ROWS)):
        yield "corners", None, near(at_cells(*corner)), ""
    for quantity, axis in passport.axes.items():
        for cell, value in ((axis.first, axis.least), (axis.last, axis.most)):
            tick = at_cells(cell, 0) if quantity == "flow" else at_cells(axis.margin, cell)
            yield f"{quantity}.scale", None, near(tick), f"{value:g}"
        for (angle, of), (curve, first, last) in passport.lines.items():
            for flow in np.linspace(first, last, points) if of == quantity else ():
                yield f"{quantity}.line", angle, near(passport.on_page(quantity, flow, curve(flow))), ""
    for angle, flow, efficiency in passport.crossings:
        spot = passport.on_page("head", flow, _axial_head(angle)(flow))
        yield "efficiency.contours", None, near(spot), f"{efficiency:g}".replace(".", ",")


@cache
def grey_of(file):
    return grey_levels(read_picture(file))


def traced(shot, seed=0, snaps=True, reach=15, **hand):
    angles = list(dict.fromkeys(angle for angle, _ in shot.passport.lines))
    tracing = Tracing(
        picture="sheet.jpg",
        snaps=snaps,
        units=Tracing().units | {"flow": shot.passport.unit},
        angles={blade: None if angle is None else float(angle) for blade, angle in enumerate(angles)},
        contours=("efficiency",) if shot.passport.crossings else (),
    )
    grey = grey_of(shot.file)
    for number, (step, angle, (x, y), text) in enumerate(clicks(shot, seed, **hand)):
        blade = angles.index(angle) if angle in angles else 0
        tracing = apply_act(
            tracing, TracingAct(do="add", id=str(number), step=step, blade=blade, x=x, y=y, reach=reach), grey
        )
        tracing = apply_act(tracing, TracingAct(do="type", id=str(number), text=text), grey)
    return tracing


def errors(passport, curve):
    """By quantity, the greatest gap between the plan's line and the true one, in % of its scale's range.

    The line is followed from end to end. Contours have no scale, so theirs is in percentage points.
    """
    model, worst = unit_curve(Pump(name="P", curve=curve)), {}

    def modelled(angle, quantity, flows):
        unit = model.at(flows / passport.per_m3s, np.ones(len(flows)), np.full(len(flows), angle or 0.0))
        return {
            "head": unit.head,
            "efficiency": 100 * unit.efficiency,
            "power": unit.shaft_kw,
            "npsh": unit.npsh,
        }[quantity]

    for (angle, quantity), (true, first, last) in passport.lines.items():
        flows, axis = np.linspace(first, last, 200), passport.axes[quantity]
        gaps = np.abs(modelled(angle, quantity, flows) - true(flows))
        assert np.isfinite(gaps).mean() > 0.8, "the curve is cut short"
        worst[quantity] = max(worst.get(quantity, 0), 100 * np.nanmax(gaps) / (axis.most - axis.least))
    for angle, flow, efficiency in passport.crossings:
        gap = abs(modelled(angle, "efficiency", np.array([flow]))[0] - efficiency)
        worst["contours"] = max(worst.get("contours", 0), np.nan_to_num(gap))
    return worst


def measure(seeds=20):
    spoilt = {"scan": {"skew": 2, "tilt": 0, "blur": 0.8, "noise": 4}, "photo": {}}
    spoilt["poor photo"] = {"skew": 10, "tilt": 0.35, "blur": 2, "noise": 14}
    for name, passport in PASSPORTS.items():
        for title, how, snaps in (
            *((*each, True) for each in spoilt.items()),
            ("photo, no snapping", {}, False),
        ):
            found = []
            for seed in range(seeds):
                curve = review(traced(photo(name, seed, **how), seed, snaps)).curve
                found.append(errors(passport, curve))
            columns = {quantity: [each[quantity] for each in found] for quantity in found[0]}
            print(
                name,
                title,
                *(f"{key} {np.median(row):.2f}/{max(row):.2f}" for key, row in columns.items()),
                sep=" | ",
            )


if __name__ == "__main__":
    measure()
