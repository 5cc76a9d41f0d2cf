"""What the plan saves against good practice, and what two habits would waste."""

from collections.abc import Iterator

from planner.documents import Block, Column, Detail, Remark, Table, worked
from planner.documents.amounts import fitting_format, money, with_currency
from planner.operation.season.plan import SeasonPlan
from planner.operation.season.timetable import COST_TIE
from planner.station.station import Station
from planner.text.messages import _, label


def saving_blocks(station: Station, plan: SeasonPlan) -> Iterator[Block]:
    if plan.modes.empty:
        return
    good, currency = plan.savings["good_practice"], station.tariff.currency
    starts = {"own": plan.total.starts, "usual": int(plan._planning.good_practice.starts.sum())}
    if saves := good.saving > COST_TIE * good.cost:
        yield _(
            "Against good practice the plan saves {saving}, or {share:.1f} %. It has {own:,} starts, and good "
            "practice {usual:,}.",
            saving=money(good.saving, currency),
            share=100 * good.saving / good.cost,
            **starts,
        )
    elif good.saving < -COST_TIE * good.cost:
        yield _(
            "The plan costs {more} more than good practice. It has {own:,} starts, and good practice {usual:,}.",
            more=money(-good.saving, currency),
            **starts,
        )
    else:
        yield _("Against good practice the plan saves nothing: an attentive operator would pay the same.")
    yield Remark(
        _(
            "Good practice sets the speed or the blades to the demand, or else runs the fewest units and stops the "
            "last when the water is pumped. It turns no unit down so far as to waste a tenth of the energy. It keeps "
            "the same limits, and takes no notice of the tariff."
        )
    )
    if saves:
        yield from _causes(station, plan)
    yield from _habits(plan, currency)


def _causes(station: Station, plan: SeasonPlan) -> Iterator[Block]:
    good, currency, spec = (
        plan.savings["good_practice"],
        station.tariff.currency,
        fitting_format([plan.total.cost]),
    )
    causes = {
        _("Water not lifted"): good.water_not_lifted,
        _("Better duty"): good.better_duty,
        _("Cheaper hours"): good.cheaper_hours,
        _("A lower peak") if good.lower_peak > 0 else _("A higher peak, which costs more"): good.lower_peak,
    }
    causes = {cause: amount for cause, amount in causes.items() if amount}
    yield Table(
        Column(_("Saved by"), causes, total=_("Total")),
        Column(with_currency(_("Saving"), currency), causes.values(), f"z{spec}", good.saving),
    )
    if good.better_duty > good.saving / 4 and any(pump.estimated for pump in station.pumps):
        yield Remark(
            _("What better duty saves rests on an estimated curve. On the real one it may be nothing.")
        )
    symbols = {"Cp": good.cost, "C": plan.total.cost}
    title = label("The cost Cp of good practice, less the plan's")
    yield Detail(_("The working"), [worked(title, "ΔC = Cp − C", symbols, good.saving, currency, spec)])


def _habits(plan: SeasonPlan, currency: str) -> Iterator[Block]:
    titles = {
        "whole_units": _("Whole units: enough run all the time, and the surplus is spilled"),
        "throttled": _("Throttled: the same units are valved down to the demand"),
    }
    habits = {title: plan.savings[name] for name, title in titles.items() if plan.savings[name].realistic}
    good = plan.savings["good_practice"]
    yield Table(
        Column(_("What a habit would waste"), habits),
        Column.of_amounts(_("Water spilled, m³"), (each.spilled_m3 for each in habits.values())),
        Column.of_amounts(_("Energy, kWh"), (each.energy_kwh - good.energy_kwh for each in habits.values())),
        Column.of_amounts(
            with_currency(_("Cost"), currency), (each.cost - good.cost for each in habits.values())
        ),
    )
