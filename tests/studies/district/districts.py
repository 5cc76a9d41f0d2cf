"""Small districts, typed as text."""

from planner.studies.district.ranking import rank_district
from planner.studies.district.reading import read_district
from planner.studies.district.terms import DistrictTerms
from planner.tables import TableSource

YEARLY = "name;geometric_head_m;volume_m3;energy_kwh;marking;count;losses_m\n"
MONTHLY = "name;month;geometric_head_m;volume_m3;energy_kwh;marking;count;losses_m\n"


def read(text):
    return read_district(TableSource("t.csv", text))[0]


def ranked(text, **terms):
    return rank_district(read(text), DistrictTerms.checked(terms))


def figures(district):
    return [(each.name, round(each.lift_m, 6), each.volume_m3, each.energy_kwh) for each in district.stations]


def codes(result):
    return {warning.code for warning in result.warnings}
