"""An input file, run in EPANET itself."""

import warnings
from dataclasses import dataclass

import numpy as np
import pytest


@dataclass
class Run:
    volume_m3: np.ndarray
    level_m: np.ndarray
    """The tank at the end of each step."""
    energy_kwh: float
    cost: float
    hours: dict
    """Of each pump."""
    report: str


def run_epanet(path):
    en = pytest.importorskip("epanet.toolkit")
    project = en.createproject()
    report = path.with_suffix(".rpt")
    volumes, levels, energy, cost = [], [], 0.0, 0.0
    try:
        with warnings.catch_warnings():
            # The toolkit's warnings have no text. The report has it.
            warnings.simplefilter("ignore")
            en.open(project, str(path), str(report), "")
            nodes, links = (range(1, en.getcount(project, kind) + 1) for kind in (en.NODECOUNT, en.LINKCOUNT))
            (tank,) = (node for node in nodes if en.getnodetype(project, node) == en.TANK)
            pumps = [link for link in links if en.getlinktype(project, link) == en.PUMP]
            step, prices = (
                en.gettimeparam(project, en.PATTERNSTEP),
                int(en.getoption(project, en.GLOBALPATTERN)),
            )
            hours, reported = np.zeros(len(pumps)), en.gettimeparam(project, en.REPORTSTEP)
            en.openH(project)
            en.initH(project, en.NOSAVE)
            while True:
                time = en.runH(project)
                if time and time % reported == 0:
                    volumes.append(en.getnodevalue(project, tank, en.TANKVOLUME))
                    levels.append(en.getnodevalue(project, tank, en.HEAD))
                power = np.array([en.getlinkvalue(project, pump, en.ENERGY) for pump in pumps])
                if not (seconds := en.nextH(project)):
                    break
                price = en.getoption(project, en.GLOBALPRICE) * en.getpatternvalue(
                    project, prices, 1 + time // step
                )
                energy += power.sum() * seconds / 3600
                cost += price * power.sum() * seconds / 3600
                hours += (power > 0) * seconds / 3600
            names = [en.getlinkid(project, pump) for pump in pumps]
            en.closeH(project)
    finally:
        en.close(project)
        en.deleteproject(project)
    text = report.read_text(encoding="utf-8")
    return Run(np.array(volumes), np.array(levels), energy, cost, dict(zip(names, hours, strict=True)), text)
