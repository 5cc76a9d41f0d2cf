"""One unit's duty and a candidate's life-cycle cost, worked."""

import numpy as np

from planner.documents import Step, worked
from planner.documents.working import FLOW, METRES, RESISTANCE
from planner.formulas.pipe_flow import resistance_k
from planner.hydraulics.pipes import main_resistance
from planner.studies.selection.brief import Brief, duty_to_order
from planner.studies.selection.candidate import Candidate
from planner.studies.selection.performance import present_worth
from planner.text.messages import label


def order_working(brief: Brief, units: int) -> list[Step]:
    order = duty_to_order(brief, units)
    symbols = {
        "Qmax": brief.peak_flow,
        "n": units,
        "q": order.flow_m3s,
        "Hg": brief.heads.max_m,
        "Σh": brief.losses_m,
        "hM": float(main_resistance(brief.station)(np.array(brief.peak_flow))),
    }
    head, k = (
        label("Greatest total head, with the main's loss hM"),
        resistance_k(brief.losses_m, order.flow_m3s),
    )
    return [
        worked(label("Flow of one unit"), "q = Qmax/n", symbols, order.flow_m3s, FLOW),
        worked(head, "H = Hg + Σh + hM", symbols, order.head_m, METRES, ".2f"),
        worked(label("Resistance of a unit's own pipes"), "K = Σh/q²", symbols, k, RESISTANCE),
    ]


def cost_working(brief: Brief, candidate: Candidate) -> list[Step]:
    if candidate.life_cycle_cost is None or candidate.capital is None or candidate.yearly_cost is None:
        return []
    economics, currency = brief.station.economics, brief.station.tariff.currency
    symbols = {
        "r": economics.value("discount_rate"),
        "N": economics.value("life_years"),
        "a": present_worth(economics),
        "C": candidate.capital,
        "S": candidate.yearly_cost,
        "m": economics.maintenance_share,
    }
    annuity = "a = (1 − (1 + r)^(−N))/r" if symbols["r"] else "a = N"
    cost = label("Life-cycle cost, with the yearly cost S of energy and starts")
    return [
        worked(label("Present worth of a yearly payment"), annuity, symbols, symbols["a"]),
        worked(cost, "LCC = C + a·(S + m·C)", symbols, candidate.life_cycle_cost, currency, ",.0f"),
    ]
