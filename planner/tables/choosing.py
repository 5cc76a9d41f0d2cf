"""A table that holds several things, such as two impellers or all of a market's zones: the user chooses one."""

from collections.abc import Collection, Iterator, Sequence

from planner.tables.column_map import column_called
from planner.tables.draft import Draft
from planner.tables.grid import carried, cell_at, text_of
from planner.tables.headings import best_match
from planner.tables.numerals import rough
from planner.tables.reading import Question
from planner.tables.vocabulary import known, tokens
from planner.tables.wishes import field_name
from planner.text.messages import Message, Text, first_few, label, msg, unknown_name

_MOST_OPTIONS = 200
_SAME_SPEED, _SLIP = 0.03, 0.06
"""Ours. Speeds this near are one; and so are three or more within the slip of a small motor."""


def labels_in(draft: Draft, column: int) -> list[str]:
    """A column's text for each row. A blank goes on with the text above it, as under a merged cell."""
    rows = draft.grid.rows
    return carried([text_of(cell_at(rows[row], column)) for row in draft.rows])


def _key_and_title(draft: Draft, column: int) -> tuple[str, Text]:
    if match := draft.columns.found.get(column):
        return field_name(draft.spec, match.name), match.column.title
    header = draft.columns.header
    return draft.columns.name_for(column), header.text(column)[:60] or header.grid.column_name(column)


def take_chosen_rows(draft: Draft) -> None:
    """Keep the rows that have the values which the user gave."""
    for key, value in draft.wishes.values.items():
        column = draft.index.get(key)
        if draft.spec.has(key) and (own := draft.spec.column(key)).given_once and own.kind != "text":
            continue
        if column is None and not draft.spec.has(key):
            column = column_called(draft.columns.header, key)
            if column is None and _names_a_variant(key) and len(variants := variant_columns(draft)) == 1:
                column = variants[0]
            if column is None:
                draft.fault(unknown_name(key, draft.columns.headers()))
        elif column is None and not draft.spec.column(key).given_once:
            fault = msg(
                "table.column", 'no column was found for "{title}".', title=draft.spec.column(key).title
            )
            draft.fault(fault)
        if column is not None:
            keep_labelled(draft, labels_in(draft, column), value, *_key_and_title(draft, column))
            draft.note_telling(column)
    draft.check()


def keep_labelled(draft: Draft, labels: Sequence[str], value: str, key: str, title: Text) -> None:
    options = tuple(dict.fromkeys(filter(None, labels)))
    exact = [each for each in options if each.casefold() == value.casefold()]
    alike = exact or [each for each in options if rough(value) is not None and rough(each) == rough(value)]
    draft.questions.append(Question(key, title, options[:_MOST_OPTIONS], alike[0] if alike else ""))
    if not alike:
        draft.fault(unknown_name(value, list(options)).at(title))
        return
    kept = [row for row, each in enumerate(labels) if each in alike]
    note = label(
        'Only the rows with {title} "{value}" are read: {count:,} of {all:,}.',
        title=title,
        value=alike[0],
        count=len(kept),
        all=len(labels),
    )
    draft.notes.append(note)
    draft.keep(kept, reason=None)


def _spare(draft: Draft) -> list[int]:
    return draft.columns.spare({*draft.index.values(), *draft.explained})


def _names_a_variant(text: str) -> bool:
    return any(known(name).found(tokens(text)) for name in ("impeller", "variant"))


def variant_columns(draft: Draft) -> list[int]:
    """The unused columns whose headers name an impeller, a speed or the like, and no quantity of the table."""
    parts = draft.columns.header.parts
    named = (at for at in _spare(draft) if parts[at] and _names_a_variant(parts[at][-1][:200]))
    return [at for at in named if not ((match := best_match(parts[at], draft.spec)) and match.unit)]


def are_variants(labels: Collection[str], header: str) -> bool:
    """Not so speeds as near as those of one pump under a rising load.

    >>> are_variants({"1485", "1478"}, "rpm"), are_variants({"1450", "980"}, "rpm"), are_variants({"250", "248"}, "Ø")
    (False, True, True)
    """
    figures = [figure for figure in map(rough, labels) if figure]
    if len(figures) < len(labels) or known("impeller").found(tokens(header[:200])):
        return len(labels) > 1
    near = _SLIP if len(figures) > 2 else _SAME_SPEED
    return max(figures, default=0) - min(figures, default=0) > near * max(figures, default=0)


def spare_labels(draft: Draft) -> Iterator[tuple[int, list[str]]]:
    """Each unused column whose rows fall into groups, with its labels. Names come before numbers."""
    header = draft.columns.header
    for column in sorted(_spare(draft)[:60], key=lambda column: rough(header.sample(column)[0]) is not None):
        if 1 < len(set(labels := labels_in(draft, column))) <= len(labels) / 2:
            yield column, labels


def telling_column(draft: Draft, keys: Sequence[object]) -> int | None:
    """An unused column that tells apart rows which have the same key, such as the same time."""
    repeats = len(keys) - len(set(keys))
    if repeats < max(len(keys) / 4, 2):
        return None
    groups = spare_labels(draft)
    return next(
        (at for at, labels in groups if len(keys) - len(set(zip(keys, labels, strict=True))) < repeats / 10),
        None,
    )


def choice_in(draft: Draft, column: int) -> Message:
    """Asks for one of a column's values."""
    draft.note_telling(column)
    labels, (key, title) = labels_in(draft, column), _key_and_title(draft, column)
    options = tuple(dict.fromkeys(filter(None, labels)))
    draft.questions.append(Question(key, title, options[:_MOST_OPTIONS]))
    return msg(
        "table.several",
        'the rows belong to several things, which "{title}" tells apart: {options}. Choose one, as in: {how}',
        title=title,
        options=first_few([each[:40] for each in options[:_MOST_OPTIONS]]),
        how=draft.wishes.direction("values", key, options[0]),
    )
