"""One steady state of a network, solved by EPANET itself."""

from contextlib import contextmanager

import pytest


@contextmanager
def solved(folder, lines):
    """Gives link(name, "FLOW") and node(name, "HEAD") for the network in these lines of an .inp file."""
    toolkit = pytest.importorskip("epanet.toolkit", reason="owa-epanet has no build for this Python")
    (folder / "network.inp").write_text("\n".join([*lines, "[END]"]))
    project = toolkit.createproject()
    toolkit.open(project, str(folder / "network.inp"), str(folder / "report.txt"), "")
    toolkit.openH(project)
    toolkit.initH(project, 0)
    toolkit.runH(project)

    def link(name, what):
        return toolkit.getlinkvalue(project, toolkit.getlinkindex(project, name), getattr(toolkit, what))

    def node(name, what):
        return toolkit.getnodevalue(project, toolkit.getnodeindex(project, name), getattr(toolkit, what))

    try:
        yield link, node
    finally:
        toolkit.closeH(project)
        toolkit.close(project)
        toolkit.deleteproject(project)
