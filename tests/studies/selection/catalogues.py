"""Catalogues, written as their rows."""

from planner.studies.selection.catalogue import read_catalogue
from planner.tables import TableSource


def catalogue(*rows, header="name,flow_m3s,head_m,efficiency,price"):
    return read_catalogue(TableSource("pumps.csv", "\n".join([header, *rows])))[0]
