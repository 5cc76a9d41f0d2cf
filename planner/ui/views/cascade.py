"""A cascade of the visitor's stations: its plan, its form, its hours, what-if and its reports."""

from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from functools import cache, partial

import streamlit as st

from planner.disk import file_stem
from planner.documents import Document
from planner.documents.html import html_note
from planner.documents.workbook import workbook
from planner.exchange.epanet import cascade_epanet_text, refuse_delays
from planner.operation.cascade.hourly import CascadeSchedule, schedule_cascade
from planner.operation.cascade.scenario import cascade_under
from planner.operation.hourly.scheduling import Progress
from planner.saved.cascades import SavedCascade
from planner.station.cascade import Cascade, CascadeScenario
from planner.station.cascade_file import cascade_text, is_cascade
from planner.station.examples import example_cascade
from planner.station.file import outline
from planner.studies.cascade.document import cascade_document, cascade_sentence
from planner.studies.cascade.hourly import day_sheet_document, hourly_document
from planner.studies.cascade.profile import step_document
from planner.studies.cascade.report import cascade_report, lift_wall_sheet
from planner.studies.cascade.what_if import Cases, cases_document, compare_cascade, what_if_document
from planner.studies.wall_sheet.form import crowding
from planner.text.messages import InputError, PumpplanError, _
from planner.ui import cascade_choice, menu, parts, scheduling, session_results
from planner.ui.cascade_choice import offer, plan_of
from planner.ui.cascade_form import CascadeForm
from planner.ui.document import show_document
from planner.ui.draft import SessionDraft
from planner.ui.page_inputs import PageNumbers, page_choice
from planner.ui.toml_upload import toml_upload
from planner.ui.versions import choose_version

OpenCascade = SessionDraft[SavedCascade] | None
_LISTED_VERSIONS = 30


def _of_the_open_cascade(page: Callable[[Cascade, OpenCascade], None]) -> Callable[[], None]:
    def render() -> None:
        draft = cascade_choice.choose()
        try:
            page(cascade_choice.whole(draft), draft)
        except PumpplanError as error:
            parts.show_faults(error.messages)
            st.page_link(menu.page("cascade_edit"))

    return render


@_of_the_open_cascade
def render(cascade: Cascade, draft: OpenCascade) -> None:
    with st.empty().container():
        show_document(cascade_document(cascade, plan_of(cascade)))


def render_editor() -> None:
    draft = cascade_choice.choose()
    with st.container(horizontal=True):
        st.button(
            _("New cascade"),
            on_click=cascade_choice.start,
            args=(lambda own: own.add({}),),
            icon=":material/add:",
        )
        if draft is None:
            st.button(
                _("Make my own copy"),
                help=_("Its six stations are added to yours."),
                on_click=cascade_choice.start,
                args=(lambda own: own.add_whole(example_cascade()),),
            )
        else:
            st.button(
                _("Remove the cascade"),
                on_click=_remove,
                args=(draft.copy.id,),
                type="tertiary",
            )
    with st.container():
        if draft:
            CascadeForm(draft).edit_cascade()
    with parts.answering(st.container()):
        cascade = cascade_choice.whole(draft)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.page_link(menu.page("cascade"), icon=":material/arrow_forward:")
            offer(cascade, _("Save the cascade file"), "cascade.toml", partial(cascade_text, cascade))
    with parts.fold(_("Open a cascade file")):
        title = _("The file, with the stations and tables that it names. Its stations are added to yours.")
        toml_upload(title, "cascade:upload", cascade_choice.take_file, is_cascade)
    _offer_the_past(draft)


def _remove(cascade: str) -> None:
    """One whose file cannot be read stays, and the page says why."""
    with suppress(InputError):
        cascade_choice.folder().remove(cascade)


def _offer_the_past(draft: OpenCascade) -> None:
    cascades = cascade_choice.folder()

    def restore(cascade: str, version: str | None) -> None:
        with suppress(InputError):
            cascades.write(
                cascade, cascades.version(cascade, version) if version else cascades.latest(cascade)
            )
            cascade_choice.open_cascade(cascade)

    if draft and len(versions := cascades.versions(draft.copy.id).names()) > 1:
        with parts.fold(_("Earlier versions")), st.container(horizontal=True, vertical_alignment="bottom"):
            chosen = choose_version(versions, "cascade:version", most=_LISTED_VERSIONS)
            st.button(
                _("Go back to this version"),
                "cascade:restore",
                on_click=restore,
                args=(draft.copy.id, chosen),
                disabled=chosen == versions[-1],
            )
    if removed := cascades.names(removed=True):
        with parts.fold(_("Removed cascades")):
            for cascade, name in removed.items():
                with parts.row():
                    st.markdown(parts.plain(name))
                    st.button(
                        _("Put back"), f"cascade:back:{cascade}", on_click=restore, args=(cascade, None)
                    )


@_of_the_open_cascade
def render_what_if(cascade: Cascade, draft: OpenCascade) -> None:
    scenario = _ask_for_a_change(cascade)
    base = plan_of(cascade)
    with st.container():
        if outline(scenario).keys() <= {"name", "lift"}:
            st.info(_("Change something above, and the cascade is planned again beside the base case."))
        else:
            changed = cascade_under(cascade, scenario)
            document = what_if_document(changed, base, plan_of(changed, "cascade:what_if"))
            show_document(document, partial(_offer_to_keep, cascade, draft, scenario, document))
    if cascade.scenarios and st.toggle(_("Compare the saved scenarios")):
        show_document(cases_document(cascade, _cases(cascade)))
        for index, each in enumerate(cascade.scenarios):
            if draft:
                with parts.row():
                    st.markdown(parts.plain(each.name))
                    CascadeForm(draft).offer_removal(("scenarios", index))


def _ask_for_a_change(cascade: Cascade) -> CascadeScenario:
    numbers = PageNumbers()
    with st.container(horizontal=True):
        places = {"": _("Every lift")} | {name: name for name in cascade.names}
        lift = page_choice(st.selectbox, _("Where"), places, "cascade:where", width=180)
        pumps = cascade.lifts[cascade.names.index(lift)].station.pump_names if lift else []
        titles = {"": "—" if lift else _("Choose a lift first")} | {name: name for name in pumps}
        unit = page_choice(
            st.selectbox, _("A unit out"), titles, "cascade:unit", width=180, disabled=not lift
        )
        demand = numbers.ask(_("Change in demand, %"), "cascade:demand", (-100.0, 900.0), "0", width=170)
        efficiency = numbers.ask(
            _("Canal efficiency, %"), "cascade:efficiency", (10.0, 100.0), _("as it is"), width=170
        )
        price = numbers.ask(_("Change in price, %"), "cascade:price", (-100.0, 900.0), "0", width=170)
    numbers.check()
    return CascadeScenario(
        name=_("What if"),
        lift=lift or None,
        unit_out=unit or None,
        demand_factor=1 + (demand or 0) / 100,
        efficiency=efficiency and efficiency / 100,
        price_factor=1 + (price or 0) / 100,
    )


def _offer_to_keep(
    cascade: Cascade, draft: OpenCascade, scenario: CascadeScenario, document: Document
) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        offer(cascade, _("Calculation note (HTML)"), "what-if.html", lambda: html_note(document))
        offer(cascade, _("Workbook (Excel)"), "what-if.xlsx", lambda: workbook(document))
        if draft:
            name = st.text_input(_("Name"), max_chars=200, key="cascade:scenario", width=200).strip()
            name = name or _("Scenario {number}", number=len(cascade.scenarios) + 1)
            kept = [outline(each) for each in cascade.scenarios if each.name != name]
            saved = [*kept, outline(scenario) | {"name": name}]
            st.button(_("Save as a scenario"), on_click=draft.put, args=(("scenarios",), saved))


def _cases(cascade: Cascade) -> Cases:
    return session_results.remembered_with_progress(
        "cascade:cases",
        cascade,
        partial(compare_cascade, cascade, plan_of(cascade)),
        cascade_choice.PLANNING_SECONDS,
    )


@_of_the_open_cascade
def render_hourly(cascade: Cascade, draft: OpenCascade) -> None:
    found = _schedule(cascade)
    times = next(iter(found.lifts.values())).steps["time"]
    answer = st.container()
    with st.container(horizontal=True):
        days = {day: f"{day:%d.%m.%Y}" for day in times.dt.date}
        day = page_choice(st.selectbox, _("Day"), days, "cascade:day", width=160)
        hours = {at: f"{time:%H:%M}" for at, time in enumerate(times[times.dt.date == day])}
        hour = page_choice(st.selectbox, _("Time"), hours, "cascade:hour", width=160)
    show_document(step_document(cascade, found, int((times.dt.date < day).sum()) + hour))

    def files() -> None:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            lift = page_choice(
                st.selectbox,
                _("Lift"),
                {name: name for name in cascade.names},
                "cascade:sheet",
                width=200,
            )
            _offer_sheet(cascade, f"{lift} {day}", day_sheet_document(cascade, found, lift, day))
        _offer_epanet(cascade, found)

    show_document(hourly_document(cascade, found, day), files, head=answer)


def _schedule(cascade: Cascade) -> CascadeSchedule:
    starts, numbers = cascade.season.starts(cascade.year), PageNumbers()
    last = starts[-1] + timedelta(max(round(cascade.season.periods[-1].days), 1) - 1)
    busiest = starts[int(cascade.offtakes_m3s.sum(axis=0).argmax())]
    with st.container(horizontal=True):
        key = f"cascade:from:{starts[0]}:{last}"
        first = None
        if cascade.season.dated:
            first = st.date_input(
                _("First day"), busiest, starts[0], last, format="DD.MM.YYYY", **parts.kept(key, 160)
            )
        days = numbers.ask_whole(_("Days"), "cascade:days", (1, 366), 1)
    numbers.check()

    def search(progress: Progress) -> CascadeSchedule:
        return schedule_cascade(cascade, first, days, time_limit=scheduling.TIME_LIMIT, progress=progress)

    work = partial(scheduling.searched, st.empty(), search)
    outcome = session_results.remembered("cascade:schedule", (cascade, first, days), work)
    found: CascadeSchedule = scheduling.unless_refused(outcome)
    st.session_state["cascade:scheduled"] = (cascade, found)
    return found


def _offer_epanet(cascade: Cascade, found: CascadeSchedule) -> None:
    try:
        refuse_delays(cascade)
    except InputError as error:
        st.caption(parts.plain(" ".join(each.text for each in error.messages)))
    else:
        offer(cascade, _("EPANET file"), "epanet.inp", lambda: cascade_epanet_text(cascade, found))


def _offer_sheet(cascade: Cascade, name: str, sheet: Document) -> None:
    stem = file_stem(name)
    offer(cascade, _("Wall sheet (to print)"), f"{stem}.html", lambda: html_note(sheet))
    offer(cascade, _("Wall sheet (Excel)"), f"{stem}.xlsx", lambda: workbook(sheet))


@_of_the_open_cascade
def render_reports(cascade: Cascade, draft: OpenCascade) -> None:
    plan = plan_of(cascade)
    held_for, found = st.session_state.get("cascade:scheduled", (None, None))
    found = found if held_for == cascade else None
    known = session_results.recalled("cascade:cases", cascade)

    @cache
    def report() -> Document:
        further = [hourly_document(cascade, found)] if found else []
        return cascade_report(cascade, known or compare_cascade(cascade, plan), further)

    parts.show_answer(cascade_sentence(plan))
    with st.container(border=True):
        st.caption(_("The plan, the scenarios, and each lift's inputs and orders."))
        with st.container(horizontal=True):
            offer(
                cascade, _("Calculation note (HTML)"), "note.html", lambda: html_note(report()), primary=True
            )
            offer(cascade, _("Workbook (Excel)"), "workbook.xlsx", lambda: workbook(report()))
    with st.container(border=True):
        st.caption(
            _("One A4 page for the machine hall: which unit starts and stops when, and a line to sign.")
        )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            lift = page_choice(
                st.selectbox, _("Lift"), dict(enumerate(cascade.names)), "cascade:wall", width=200
            )
            names = list(dict.fromkeys(plan.lifts[lift].plan.periods["period"]))
            only = st.multiselect(
                _("Periods on the wall sheet"),
                names,
                placeholder=_("All"),
                **parts.kept(f"cascade:periods:{names}", 260),
            )
            _offer_sheet(cascade, cascade.names[lift], sheet := lift_wall_sheet(cascade, plan, lift, only))
        parts.show_warnings(crowding(sheet))
    with st.container(border=True):
        if found:
            _offer_epanet(cascade, found)
        st.caption(_("The day sheets and the EPANET file come from the hourly schedule:"))
        st.page_link(menu.page("cascade_hourly"))
