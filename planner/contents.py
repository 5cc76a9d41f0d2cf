"""The one list of what pumpplan offers. The command line, the app's menu and the report all read it.

An entry names its functions as "module:function", so that each is imported only when it is used.
"""

from dataclasses import dataclass

from planner.text.messages import Message, label


@dataclass(frozen=True)
class Task:
    """What a user comes to do: one line of the app's menu. Its pages stand in the order of `CONTENTS`."""

    title: Message
    icon: str
    """From Material Symbols."""
    in_steps: bool = False
    """Whether its pages are one sequence, with a previous and a next."""
    aside: bool = False
    """Whether it stands apart, as no work on the user's station."""
    own_subject: bool = False
    """Whether its pages are about something else than the open station, and name that themselves."""


TASKS = (
    STATIONS := Task(label("My stations"), "home"),
    DESCRIBE := Task(label("Edit the station"), "edit"),
    OPERATE := Task(label("Plan the pumping"), "water_drop"),
    FOLLOW := Task(label("Follow the season"), "menu_book"),
    CASCADE := Task(label("Cascade"), "stairs", own_subject=True),
    EXPLORE := Task(label("What if"), "tune"),
    CHECK := Task(label("Check the pumps"), "fact_check"),
    DESIGN := Task(label("Design"), "architecture", in_steps=True),
    REPORT := Task(label("Reports"), "description"),
    RENEW := Task(label("District"), "leaderboard", aside=True),
    STUDY := Task(label("Course calculators"), "calculate", aside=True),
)


@dataclass(frozen=True)
class Entry:
    name: str
    """Its page's address."""
    title: Message
    commands: tuple[str, ...] = ()
    """Each takes its flags, and is a command under its own name."""
    page: str = ""
    """Takes nothing, and draws the page."""
    menu: tuple[Task, str] = (OPERATE, "")
    """The page's task, and its Material icon."""
    listed: bool = True
    """False for a page that only another page's link leads to."""
    chapters: str = ""
    """Takes a station and a time budget, and returns the documents that it adds to the station's report."""


CONTENTS = (
    Entry("stations", label("My stations"), page="planner.ui.views.stations:render", menu=(STATIONS, "home")),
    Entry(
        "plan",
        label("Season plan"),
        commands=("planner.commands.plan:plan",),
        page="planner.ui.views.plan:render",
        menu=(OPERATE, "water_drop"),
    ),
    Entry("heads", label("Geometric heads"), commands=("planner.commands.heads:heads",)),
    Entry("duty", label("Duty points"), commands=("planner.commands.duty:duty",)),
    Entry(
        "quick_start",
        label("Plan my station"),
        page="planner.ui.views.quick_start:render",
        menu=(STATIONS, "add_circle"),
        listed=False,
    ),
    Entry(
        "station", label("Edit the station"), page="planner.ui.views.station:render", menu=(DESCRIBE, "edit")
    ),
    Entry(
        "what_if",
        label("What if"),
        commands=("planner.commands.what_if:compare",),
        page="planner.ui.views.what_if:render",
        menu=(EXPLORE, "tune"),
    ),
    Entry(
        "risks",
        label("Margins and risks"),
        commands=("planner.commands.risks:risks",),
        page="planner.ui.views.risks:render",
        menu=(EXPLORE, "shield"),
    ),
    Entry(
        "schedule",
        label("Hourly schedule"),
        commands=("planner.commands.schedule:schedule",),
        page="planner.ui.views.schedule:render",
        menu=(OPERATE, "schedule"),
    ),
    Entry(
        "ledger",
        label("Ledger"),
        commands=("planner.commands.ledger:ledger",),
        page="planner.ui.views.ledger:render",
        menu=(FOLLOW, "menu_book"),
    ),
    Entry(
        "cascade",
        label("Cascade plan"),
        commands=("planner.commands.cascade:cascade",),
        page="planner.ui.views.cascade:render",
        menu=(CASCADE, "stairs"),
    ),
    Entry(
        "cascade_edit",
        label("Edit the cascade"),
        page="planner.ui.views.cascade:render_editor",
        menu=(CASCADE, "edit"),
    ),
    Entry(
        "cascade_hourly",
        label("Cascade by the hour"),
        page="planner.ui.views.cascade:render_hourly",
        menu=(CASCADE, "schedule"),
    ),
    Entry(
        "cascade_what_if",
        label("Cascade: what if"),
        page="planner.ui.views.cascade:render_what_if",
        menu=(CASCADE, "tune"),
    ),
    Entry(
        "cascade_reports",
        label("Cascade reports"),
        page="planner.ui.views.cascade:render_reports",
        menu=(CASCADE, "description"),
    ),
    Entry(
        "reports",
        label("Reports"),
        commands=("planner.commands.report:report", "planner.commands.report:export"),
        page="planner.ui.views.report:render",
        menu=(REPORT, "description"),
    ),
    Entry(
        "selection",
        label("Pump selection"),
        commands=("planner.commands.selection:select",),
        page="planner.ui.views.selection:render",
        menu=(DESIGN, "checklist"),
    ),
    Entry("marking", label("Pump marking"), commands=("planner.commands.marking:marking",)),
    Entry(
        "pipes",
        label("Pipes"),
        commands=("planner.commands.pipes:pipes",),
        page="planner.ui.views.pipes:render",
        menu=(DESIGN, "valve"),
        chapters="planner.studies.pipes.document:pipes_chapters",
    ),
    Entry(
        "diameter",
        label("Economic diameter"),
        commands=("planner.commands.diameter:diameter",),
        page="planner.ui.views.diameter:render",
        menu=(DESIGN, "straighten"),
        chapters="planner.studies.diameter.document:diameter_chapters",
    ),
    Entry(
        "cavitation",
        label("Cavitation and motors"),
        commands=("planner.commands.cavitation:cavitation",),
        page="planner.ui.views.cavitation:render",
        menu=(DESIGN, "bubble_chart"),
        chapters="planner.studies.cavitation.document:cavitation_chapters",
    ),
    Entry(
        "pump_test",
        label("Pump test"),
        commands=("planner.commands.pump_test:pump_test",),
        page="planner.ui.views.pump_test:render",
        menu=(CHECK, "speed"),
    ),
    Entry(
        "audit",
        label("Audit"),
        commands=("planner.commands.audit:audit", "planner.commands.replay:replay"),
        page="planner.ui.views.audit:render",
        menu=(CHECK, "fact_check"),
    ),
    Entry(
        "district",
        label("District"),
        commands=("planner.commands.district:district",),
        page="planner.ui.views.district:render",
        menu=(RENEW, "leaderboard"),
    ),
    Entry(
        "calculators",
        label("Course calculators"),
        commands=("planner.commands.calculators:calc",),
        page="planner.ui.views.calculators:render",
        menu=(STUDY, "calculate"),
    ),
)
