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


def run_epanet(path, tanks=None):
    """With the names of several `tanks`, the volumes and levels have a column for each."""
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
            found = [node for node in nodes if en.getnodetype(project, node) == en.TANK]
            assert len(found) == len(tanks or "1")
            found = [en.getnodeindex(project, name) for name in tanks] if tanks else found
            pumps = [link for link in links if en.getlinktype(project, link) == en.PUMP]
            step = en.gettimeparam(project, en.PATTERNSTEP)
            tariffs = [
                (
                    en.getlinkvalue(project, pump, en.PUMP_ECOST) or en.getoption(project, en.GLOBALPRICE),
                    int(
                        en.getlinkvalue(project, pump, en.PUMP_EPAT)
                        or en.getoption(project, en.GLOBALPATTERN)
                    ),
                )
                for pump in pumps
            ]
            hours, reported = np.zeros(len(pumps)), en.gettimeparam(project, en.REPORTSTEP)
            en.openH(project)
            en.initH(project, en.NOSAVE)
            while True:
                time = en.runH(project)
                if time and time % reported == 0:
                    volumes.append([en.getnodevalue(project, tank, en.TANKVOLUME) for tank in found])
                    levels.append([en.getnodevalue(project, tank, en.HEAD) for tank in found])
                power = np.array([en.getlinkvalue(project, pump, en.ENERGY) for pump in pumps])
                if not (seconds := en.nextH(project)):
                    break
                prices = [
                    base * en.getpatternvalue(project, each, 1 + time // step) for base, each in tariffs
                ]
                energy += power.sum() * seconds / 3600
                cost += power @ prices * seconds / 3600
                hours += (power > 0) * seconds / 3600
            names = [en.getlinkid(project, pump) for pump in pumps]
            en.closeH(project)
    finally:
        en.close(project)
        en.deleteproject(project)
    text = report.read_text(encoding="utf-8")
    volumes, levels = (np.array(each)[:, slice(None) if tanks else 0] for each in (volumes, levels))
    return Run(volumes, levels, energy, cost, dict(zip(names, hours, strict=True)), text)
