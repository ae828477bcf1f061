"""Which column is which. Where two could be, the user is asked."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

from analysis import InputError, Outcome
from analysis.messages import Joined, Message, sentences
from campaigns.tables.choices import NO_COLUMN, ROLES, Choices
from campaigns.tables.columns import cell_readings
from campaigns.tables.earlier import earlier_columns
from campaigns.tables.further import CYCLE_ROLES, FRACTURE_ROLES, further_role, is_infinite
from campaigns.tables.headers import asks_use, is_bare_n, names_runouts, names_strength
from campaigns.tables.intervals import names_start, start_column
from campaigns.tables.layout import Layout, starts_with_number
from campaigns.tables.outcomes import states_outcomes
from campaigns.tables.problems import Question, column_letter
from campaigns.tables.remarks import is_for_remarks
from campaigns.tables.sheet import cell_text, is_error
from campaigns.tables.words import fold, outcome_of

_NONE = Message("table.no_such_column", "there is no such column")


@dataclass
class Roles:
    columns: dict[str, int] = field(default_factory=dict)
    outcomes: list[int] = field(default_factory=list)
    """The outcome may take several columns, such as "broke" and "ran out" with a mark in one."""
    earlier: dict[str, int] = field(default_factory=dict)
    spent: Sequence[int] = ()
    stress_by_unit: bool = False
    """Its title does not name a stress."""

    @property
    def used(self) -> set[int]:
        return {*self.columns.values(), *self.outcomes, *self.earlier.values(), *self.spent}

    def free(self, layout: Layout) -> list[int]:
        used = self.used
        return [index for index in range(len(layout.titles)) if index not in used]


def assign_roles(layout: Layout, choices: Choices, needs: Collection[str]) -> Roles:
    given = {role: NO_COLUMN if i is None else column_letter(i) for role, i in layout.given.items()}
    choices = replace(choices, columns={**given, **choices.columns})
    roles = _chosen(layout, choices)
    roles.spent = layout.spent
    roles.earlier = {name: index for name, index in earlier_columns(layout).items() if index not in roles.used}
    for role in ("stress", "cycles", "measured_stress", "notches", "broken_notch", "count", "specimen"):
        if role not in choices.columns and (index := _best(layout, role, roles)) is not None:
            roles.columns[role] = index
    if "cycles" in roles.columns and "intact_cycles" not in choices.columns:
        chosen = "cycles" in choices.columns
        if (
            index := start_column(layout, roles.columns["cycles"], roles.free(layout), cycles_chosen=chosen)
        ) is not None:
            roles.columns["intact_cycles"] = index
    if "stress" in roles.columns and "stress" not in choices.columns:
        _doubt_stress(layout, roles, needed="stress" in needs)
    if "stress" not in roles.columns and "stress" not in choices.columns and "measured_stress" in roles.columns:
        roles.columns["stress"] = roles.columns.pop("measured_stress")
    if "outcome" not in choices.columns:
        roles.outcomes = _outcome_columns(layout, roles.used)
    if "note" not in choices.columns:
        shared = (i for i in roles.outcomes if layout.headings[i].role == "note")  # They may hold more than outcomes.
        if (index := _best(layout, "note", roles)) is not None or (index := next(shared, None)) is not None:
            roles.columns["note"] = index
    if not {"stress"} & {*roles.columns, *choices.columns} and (index := _by_unit(layout, roles, needs)) is not None:
        roles.columns["stress"], roles.stress_by_unit = index, True
    for role in ("stress", "cycles"):
        if role not in roles.columns:
            _ask_for_missing(layout, roles, role, needed=role in needs, declined=role in choices.columns)
    _add_further(layout, roles, choices, needs)
    return roles


def _doubt_stress(layout: Layout, roles: Roles, *, needed: bool) -> None:
    """A fitting title may head a material's strength, or the levels' running numbers."""
    index = roles.columns["stress"]
    levels = {cell_readings(cell).any for cell in layout.sample(index)}
    numbered = len(levels) > 1 and not layout.headings[index].unit and levels == set(range(1, len(levels) + 1))
    others = [i for i, heading in enumerate(layout.headings) if heading.role == "stress" and i not in roles.used]
    strength = names_strength(layout.titles[index]) and "cycles" in roles.columns
    if others and (numbered or strength):
        raise _which(layout, "stress", sorted([index, *others]))
    if strength and (len(levels) == 1 or _lives_rise(layout, index, roles)):
        raise Question(
            Message(
                "table.like_a_strength",
                "The {column} looks like a strength of the material: the lives do not fall with it.",
                column=layout.label(index),
            ),
            field="stress_column",
            answers=layout.describe(_numeric(layout, roles.used - {index})) | ({} if needed else {NO_COLUMN: _NONE}),
        )


def _add_further(layout: Layout, roles: Roles, choices: Choices, needs: Collection[str]) -> None:
    """Where two columns could be one of these, it is worth a question only to a method that needs it."""
    for role in (*CYCLE_ROLES, "strain_amplitude", *FRACTURE_ROLES):
        if role in choices.columns or (role in CYCLE_ROLES and any(r in roles.columns for r in CYCLE_ROLES)):
            continue
        found = [i for i in roles.free(layout) if further_role(layout.titles[i]) == role and layout.sample(i)]
        if role not in FRACTURE_ROLES:
            found = [i for i in found if _has_numbers(layout, i) or any(map(is_infinite, layout.sample(i)))]
        if len(found) > 1 and ("stress_ratio" if role in CYCLE_ROLES else role) in needs:
            raise _which(layout, role, found)
        if len(found) == 1:
            roles.columns[role] = found[0]
    for role, given_by in (("stress_ratio", CYCLE_ROLES), ("strain_amplitude", ("strain_amplitude",))):
        if role in needs and not any(other in roles.columns for other in given_by):
            _ask_for_missing(layout, roles, role, needed=True, declined=False)


def _which(layout: Layout, role: str, indices: Sequence[int]) -> Question:
    return Question(
        Message(
            "table.which_column",
            "More than one column could hold the {role}: {columns}.",
            role=ROLES[role],
            columns=Joined(", ", map(layout.label, indices)),
        ),
        field=f"{role}_column",
        answers=layout.describe(indices),
    )


def _chosen(layout: Layout, choices: Choices) -> Roles:
    roles = Roles()
    for role, name in choices.columns.items():
        if role not in ROLES:
            raise InputError(
                Message(
                    "table.unknown_role",
                    "A column can be one of {items}, not {role}.",
                    items=Joined(", ", ROLES),
                    role=repr(role),
                ),
                field="file",
            )
        index = layout.chosen(role, name)
        if index in roles.used:
            raise InputError(
                Message(
                    "table.column_used_twice", "One column cannot play two parts: {column}.", column=layout.label(index)
                ),
                field=f"{role}_column",
            )
        if index is not None and role == "outcome":
            roles.outcomes.append(index)
        elif index is not None:
            roles.columns[role] = index
    return roles


def _best(layout: Layout, role: str, roles: Roles) -> int | None:
    """The column whose title fits the role best. Equals are asked about, unless it makes no difference."""
    found = _candidates(layout, role, roles)
    top = max((layout.headings[index].rank for index in found), default=0)
    best = [index for index in found if layout.headings[index].rank == top]
    if len(best) < 2 or role in ("specimen", "note"):
        return next(iter(best), None)
    if not _same_values(layout, best):
        raise _which(layout, role, best)
    return min(best, key=lambda index: _factor(layout, index) != 1)


def _candidates(layout: Layout, role: str, roles: Roles) -> list[int]:
    """The free columns with the role's title and with cells that fit it; or else the first with its title."""
    titled = [i for i in roles.free(layout) if layout.headings[i].role == role and not _is_namesake(layout, i, roles)]
    numeric = role in ("stress", "cycles", "measured_stress")  # "Load" may hold "axial".
    filled = [index for index in titled if layout.sample(index)]
    found = [index for index in filled if not numeric or _has_numbers(layout, index)] or filled[:1] or titled[:1]
    return [] if role == "stress" and _only_units_speak(layout, found) else found


def _is_namesake(layout: Layout, index: int, roles: Roles) -> bool:
    """ "N" also heads the row numbers, and "Count" a running number or the cycle counter."""
    title, role = layout.titles[index], layout.headings[index].role
    if role == "cycles":
        return names_start(title) or (is_bare_n(title) and _counts_rows(layout, index))
    if role == "count":
        return _numbers_every_row(layout, index) or ("cycles" not in roles.columns and _counter(layout, index))
    return False


def _only_units_speak(layout: Layout, indices: Sequence[int]) -> bool:
    """A material's strength is in MPa too: see `_by_unit`."""
    headings = [layout.headings[index] for index in indices]
    return all(h.rank == 1 for h in headings) and any(h.unit and h.unit.kept_as == "MPa" for h in headings)


def _has_numbers(layout: Layout, index: int) -> bool:
    return any(starts_with_number(cell) or is_error(cell) for cell in layout.sample(index))


def _by_unit(layout: Layout, roles: Roles, needs: Collection[str]) -> int | None:
    """A column that only its unit speaks for is the level if no other can be, and it behaves like one.

    A material's strength stands still, or the lives rise with it.
    """
    found = [i for i, heading in enumerate(layout.headings) if heading.role == "stress" and i not in roles.used]
    if len(found) != 1 or any(further_role(title) == "strain_amplitude" for title in layout.titles):
        return None
    index = found[0]
    levels = [cell_readings(row.at(index)).any for row in layout.body[:200]]
    if len(set(levels) - {None}) < 2:
        of_one_level = "cycles" in needs and "stress" not in needs
        return index if of_one_level and any(levels) else None
    return None if _lives_rise(layout, index, roles) else index


def _lives_rise(layout: Layout, index: int, roles: Roles) -> bool:
    rows = layout.body[:200]
    levels = [cell_readings(row.at(index)).any for row in rows]
    lives = [cell_readings(row.at(roles.columns["cycles"])).any for row in rows] if "cycles" in roles.columns else []
    tests = [(level, life) for level, life in zip(levels, lives, strict=False) if level and life]
    trends = [(s - other_s) * (n - other_n) for (s, n), (other_s, other_n) in combinations(tests, 2)]
    return sum(trend > 0 for trend in trends) > sum(trend < 0 for trend in trends)


def _numeric(layout: Layout, used: Collection[int]) -> list[int]:
    free = [index for index in range(len(layout.titles)) if index not in used]
    return [i for i in free if 2 * sum(map(starts_with_number, layout.sample(i))) > len(layout.sample(i))]


def _counts_rows(layout: Layout, index: int) -> bool:
    cells = [cell_text(cell).rstrip(".") for cell in layout.sample(index)][:5]
    return bool(cells) and cells == [str(n + 1) for n in range(len(cells))]


def _numbers_every_row(layout: Layout, index: int) -> bool:
    numbers = [cell_readings(cell).any for cell in layout.sample(index) if starts_with_number(cell)]
    return len(numbers) > 2 and numbers == list(range(1, len(numbers) + 1))


def _counter(layout: Layout, index: int) -> bool:
    cells = layout.sample(index)
    return 2 * sum((cell_readings(cell).any or 0) > 1000 for cell in cells) > len(cells)


def _factor(layout: Layout, index: int) -> float:
    heading = layout.headings[index]
    return heading.unit.factor if heading.unit else heading.scale or 1


def _same_values(layout: Layout, indices: Sequence[int]) -> bool:
    """Whether these columns give one quantity in different units, as MPa beside ksi."""
    if (
        len({_factor(layout, i) for i in indices}) < len(indices)
        or len({layout.headings[i].quantity for i in indices}) > 1
    ):
        return False
    for row in layout.body[:200]:
        values = [value * _factor(layout, i) for i in indices if (value := cell_readings(row.at(i)).any)]
        if values and (len(values) < len(indices) or max(values) > 1.01 * min(values)):
            return False
    return True


def _outcome_columns(layout: Layout, used: Collection[int]) -> list[int]:
    free = [index for index in range(len(layout.titles)) if index not in used]
    titled = [index for index in free if layout.headings[index].role == "outcome"]
    # A column of errors may have held anything, so it is kept, and refused.
    samples = {index: [cell for cell in layout.sample(index) if not is_error(cell)] for index in titled}
    stating = [index for index in titled if states_outcomes(layout.titles[index], samples[index])]
    stating += [index for index in titled if layout.sample(index) and not samples[index] and index not in stating]
    # Two columns of one title belong to two tables side by side, and do not complete each other.
    if stating and len({layout.titles[index] for index in stating}) == len(stating):
        return stating
    # pyLife's own example keeps its outcomes under "Comment".
    titled = [i for i in titled if not (names_runouts(text := fold(layout.titles[i])) or asks_use(text))]
    found = [index for index in titled if layout.sample(index)]
    share = 0.8 if found else 0.5
    found += [index for index in free if index not in titled and _mostly_outcomes(layout, index, share)]
    if len(found) > 1:
        raise _which(layout, "outcome", found)
    return found if layout.body else titled[:1]


def _mostly_outcomes(layout: Layout, index: int, share: float) -> bool:
    """Single letters do not count: under an unknown title they could be anything, such as a rig's name.

    Remarks that leave the failures unnamed are no column of outcomes either, and are read as remarks.
    """
    texts = [cell_text(cell) for cell in layout.sample(index)]
    stated = [outcome for text in texts if len(text) > 2 and (outcome := outcome_of(text))]
    if is_for_remarks(layout.titles[index]):
        return Outcome.FAILURE in stated and len(stated) >= share * len(layout.body[:200])
    return bool(texts) and len(stated) >= share * len(texts)


def _ask_for_missing(layout: Layout, roles: Roles, role: str, *, needed: bool, declined: bool) -> None:
    """A column of numbers under an unknown title may be the missing one, so it is never passed over in silence."""
    numeric = _numeric(layout, roles.used)
    suspects = [i for i in numeric if layout.headings[i].role in ("", "other", role) and not _counts_rows(layout, i)]
    suspects = [i for i in suspects if role == "stress" or not further_role(layout.titles[i])]
    nothing_else = role == "cycles" and "stress" not in roles.columns
    if not (needed or nothing_else or (suspects and not declined)):
        return
    titles = Joined(", ", map(layout.label, range(min(len(layout.titles), 12))))
    if not layout.header:
        message = Message(
            "table.no_header",
            "The table has no header, so nothing says which column holds the {role}.",
            role=ROLES[role],
        )
    elif role == "stress":
        message = Message(
            "table.no_stress_title",
            "No column is titled as the applied stress or load. The table has {titles}.",
            titles=titles,
        )
    else:
        message = Message(
            "table.no_title",
            "No column is titled as the {role}. The table has {titles}.",
            role=ROLES[role],
            titles=titles,
        )
    if not numeric:
        example = Message("table.header_example", "A table of results has a header such as stress,cycles,outcome.")
        raise InputError(sentences(message, example), field="file")
    answers = layout.describe(numeric)
    if not (needed or nothing_else):
        answers[NO_COLUMN] = _NONE
    raise Question(message, field=f"{role}_column", answers=answers)
