import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.saved.merge import differences, merged
from planner.station.season import Season
from tests import stations

A, B, C = ({"name": name, "count": 1} for name in "ABC")


@pytest.mark.parametrize(
    ("mine", "theirs", "both", "clashes"),
    [
        ([A, B | {"count": 2}], [B], [B | {"count": 2}], []),
        ([A, B, C], [A | {"count": 2}, B], [A | {"count": 2}, B, C], []),
        ([A, B, C], [A, B, {"name": "D"}], [A, B, {"name": "D"}, C], []),
        ([A | {"name": "X"}, B], [A | {"count": 2}, B], [{"name": "X", "count": 2}, B], []),
        ([B], [A], None, []),
        ([A, B | {"count": 2}], [A], [A, B | {"count": 2}], [(1,)]),
        ([A], [A, B | {"count": 2}], [A], [()]),
    ],
    ids=[
        "moved up",
        "added",
        "both add",
        "renamed",
        "both remove",
        "changed and removed",
        "removed and changed",
    ],
)
def test_a_change_follows_its_row(mine, theirs, both, clashes):
    assert merged([A, B], mine, theirs) == (both, clashes)


def season(*periods):
    return Season.checked(stations.season(*periods))


def test_tables_merge_by_cell_unless_they_then_make_no_table():
    base = season((30, 1, 10), (31, 2, 10))
    mine, theirs = season((30, 1.5, 10), (31, 2, 10)), season((30, 1, 12), (31, 3, 10))
    assert merged(base, mine, theirs) == (season((30, 1.5, 12), (31, 3, 10)), [])

    def levels(upper, lower):
        return base.changed(
            periods=[
                {"name": "May", "days": 1, "flow_m3s": 1, "upper_level_m": upper, "lower_level_m": lower}
            ]
        )

    assert merged(levels(10, 0), levels(4, 0), levels(10, 6)) == (levels(4, 0), [()])


BLOCKS = st.dictionaries(
    st.sampled_from("abc"), st.dictionaries(st.sampled_from("xy"), st.integers(0, 2), min_size=1)
)


@given(BLOCKS, BLOCKS, BLOCKS)
def test_no_change_is_dropped_without_a_clash(base, mine, theirs):
    both, clashes = merged(base, mine, theirs)
    for side in (mine, theirs):
        for block, name in differences(base, side):
            if not any((block, name)[: len(key)] == key for key in clashes):
                assert both.get(block, {}).get(name) == side.get(block, {}).get(name)
