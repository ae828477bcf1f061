"""What a user can settle about a file. Flags, form fields and API parameters all carry these names."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from analysis import InputError, Outcome
from analysis.errors import require_positive
from analysis.messages import Joined, Message
from campaigns.tables.numbers import DecimalMark
from campaigns.tables.units import CYCLE_UNITS

ROLES = {
    "specimen": Message("table.role.specimen", "specimen"),
    "stress": Message("table.role.stress", "stress or load"),
    "cycles": Message("table.role.cycles", "cycles"),
    "intact_cycles": Message("table.role.intact_cycles", "cycles when last seen intact"),
    "outcome": Message("table.role.outcome", "outcome"),
    "notches": Message("table.role.notches", "number of notches"),
    "broken_notch": Message("table.role.broken_notch", "broken notch"),
    "measured_stress": Message("table.role.measured_stress", "measured stress"),
    "count": Message("table.role.count", "specimens per row"),
    "note": Message("table.role.note", "note"),
    "stress_ratio": Message("table.role.stress_ratio", "stress ratio R"),
    "mean_stress": Message("table.role.mean_stress", "mean stress"),
    "lower_stress": Message("table.role.lower_stress", "minimum stress"),
    "strain_amplitude": Message("table.role.strain_amplitude", "strain amplitude"),
    "place": Message("table.role.place", "failure place"),
    "origin": Message("table.role.origin", "crack origin"),
    "mode": Message("table.role.mode", "failure mode"),
}
ROLE_TITLES = {
    "specimen": Message("table.role_title.specimen", "Specimen"),
    "stress": Message("table.role_title.stress", "Stress or load"),
    "cycles": Message("table.role_title.cycles", "Cycles"),
    "intact_cycles": Message("table.role_title.intact_cycles", "Last seen intact"),
    "outcome": Message("table.role_title.outcome", "Outcome"),
    "notches": Message("table.role_title.notches", "Number of notches"),
    "broken_notch": Message("table.role_title.broken_notch", "Broken notch"),
    "measured_stress": Message("table.role_title.measured_stress", "Measured stress"),
    "count": Message("table.role_title.count", "Specimens per row"),
    "note": Message("table.role_title.note", "Note"),
    "stress_ratio": Message("table.role_title.stress_ratio", "Stress ratio R"),
    "mean_stress": Message("table.role_title.mean_stress", "Mean stress"),
    "lower_stress": Message("table.role_title.lower_stress", "Minimum stress"),
    "strain_amplitude": Message("table.role_title.strain_amplitude", "Strain amplitude"),
    "place": Message("table.role_title.place", "Failure place"),
    "origin": Message("table.role_title.origin", "Crack origin"),
    "mode": Message("table.role_title.mode", "Failure mode"),
}
CONVENTION_NAMES = {
    "amplitude": Message("table.convention.amplitude", "amplitude"),
    "maximum": Message("table.convention.maximum", "maximum"),
    "range": Message("table.convention.range", "range"),
}
CONVENTIONS = tuple(CONVENTION_NAMES)
STRAIN_UNITS = {"plain": 1.0, "percent": 1e-2, "permille": 1e-3, "microstrain": 1e-6}
LENGTH_UNITS = {"mm": 1.0, "in": 25.4, "cm": 10.0, "m": 1000.0, "µm": 1e-3}
SHAPES = {
    "rows": Message("table.shape.rows", "each row is one specimen"),
    "lives": Message("table.shape.lives", "each row holds the lives of one level"),
}
NO_COLUMN = "none"
OUTCOME_NAMES = {
    Outcome.FAILURE: Message("table.outcome.failure", "broke"),
    Outcome.RUNOUT: Message("table.outcome.runout", "ran out"),
    Outcome.SUSPENDED: Message("table.outcome.suspended", "stopped early, intact"),
    Outcome.INVALID: Message("table.outcome.invalid", "invalid test"),
}
BEFORE = "before"
FAILURE_CYCLES = {
    "exact": Message("table.failure_cycles.exact", "broke at its count"),
    BEFORE: Message("table.failure_cycles.before", "had broken before its count"),
}
ENDINGS = {**{outcome.value: name for outcome, name in OUTCOME_NAMES.items()}, BEFORE: FAILURE_CYCLES[BEFORE]}
"""What a word of the user's own can stand for."""
NEGATIVE_LEVELS = {
    "size": Message("table.negative_levels.size", "its size is the level, or the peak in compression"),
    "upper": Message("table.negative_levels.upper", "it is the end of the cycle that is nearer to zero"),
}
LOADINGS = {
    "spectrum": Message("table.loading.spectrum", "they are spectrum tests, and a level is the peak"),
    "constant": Message("table.loading.constant", "each specimen ran at one constant amplitude"),
}


@dataclass(frozen=True, kw_only=True)
class Choices:
    """None, or nothing, leaves the matter to the reader."""

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: DecimalMark | None = None
    header_row: int | None = None
    """0 for a table without a header."""
    skip_rows: str | None = None
    """Such as "7, 12-15"."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """For a role: a column's letter, its title, or "none"."""
    stress_unit: str | None = None
    cycles_unit: str | None = None
    strain_unit: str | None = None
    length_unit: str | None = None
    levels_are: str | None = None
    """amplitude, maximum or range, where the title does not say."""
    shape: str | None = None
    group_by: str | None = None
    """The column that splits the rows into series, several as "A+B", or "none" to read them as one unwarned."""
    group: str | None = None
    """The one series to keep."""
    fill_down: bool = False
    """An empty stress is that of the row above."""
    notches: int | None = None
    """On each bar, where its row does not say."""
    runout_cycles: float | None = None
    all_broke: bool = False
    """In a table without outcomes, there are no run-outs."""
    one_means: str | None = None
    """The outcome that 1, yes or true stands for: failure or runout."""
    blank_means: str | None = None
    outcome_word: Sequence[str] = ()
    """Each as "WORD=OUTCOME", or "WORD=before" for a specimen that broke before its count."""
    failure_cycles: str | None = None
    """Where a failure has one count only: exact, or before."""
    negative_levels: str | None = None
    """size, or upper for the maximum of a compressive cycle in the strict sense."""
    loading: str | None = None
    """constant or spectrum."""

    def __post_init__(self) -> None:
        require_positive(runout_cycles=self.runout_cycles, notches=self.notches)
        _require_one_of("decimal", self.decimal, ("point", "comma"))
        _require_one_of("cycles_unit", self.cycles_unit, tuple(CYCLE_UNITS))
        _require_one_of("strain_unit", self.strain_unit, tuple(STRAIN_UNITS))
        _require_one_of("length_unit", self.length_unit, tuple(LENGTH_UNITS))
        _require_one_of("levels_are", self.levels_are, CONVENTIONS)
        _require_one_of("shape", self.shape, tuple(SHAPES))
        _require_one_of("one_means", self.one_means, (Outcome.FAILURE, Outcome.RUNOUT))
        _require_one_of("blank_means", self.blank_means, tuple(Outcome))
        _require_one_of("failure_cycles", self.failure_cycles, tuple(FAILURE_CYCLES))
        _require_one_of("negative_levels", self.negative_levels, tuple(NEGATIVE_LEVELS))
        _require_one_of("loading", self.loading, tuple(LOADINGS))
        for entry in self.outcome_word:
            if "=" not in entry or entry.rpartition("=")[2] not in ENDINGS:
                raise InputError(
                    Message(
                        "table.outcome_word_form",
                        "Give a word's meaning as WORD=OUTCOME, with one of {outcomes}, not {entry}.",
                        outcomes=Joined(", ", ENDINGS),
                        entry=repr(entry),
                    ),
                    field="outcome_word",
                )
        self.skipped_ranges()

    @classmethod
    def from_values(cls, values: Mapping[str, Any]) -> "Choices":
        """From parsed flags, a form or a serializer, where a role's column is `stress_column` and so on."""
        given = {name: value for name, value in values.items() if value is not None and value != ""}
        columns = {name.removesuffix("_column"): value for name, value in given.items() if name.endswith("_column")}
        return cls(columns=columns, **{k: v for k, v in given.items() if k in cls.__dataclass_fields__})

    def answered(self, name: str, value: str) -> "Choices":
        """These choices and one of the answers that a question offers."""
        if name.endswith("_column"):
            return replace(self, columns={**self.columns, name.removesuffix("_column"): value})
        if name == "outcome_word":
            return replace(self, outcome_word=[*self.outcome_word, value])
        kinds = {"header_row": int, "notches": int, "runout_cycles": float, "fill_down": bool, "all_broke": bool}
        return replace(self, **{name: kinds.get(name, str)(value)})

    def given(self) -> dict[str, Any]:
        """Those that were not left to the reader."""
        defaults = vars(Choices())
        return {name: value for name, value in vars(self).items() if value != defaults[name] and value != []}

    def skipped_ranges(self) -> list[range]:
        ranges = []
        for part in re.sub(r" ?[-–] ?", "-", self.skip_rows or "").replace(",", " ").split():
            match = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", part)
            if not match or int(match[2] or match[1]) < int(match[1]):
                raise InputError(
                    Message(
                        "table.skip_rows_form", "Name the rows to leave out like 7, 12-15, not {part}.", part=repr(part)
                    ),
                    field="skip_rows",
                )
            ranges.append(range(int(match[1]), int(match[2] or match[1]) + 1))
        return ranges


def _require_one_of(name: str, value: str | None, allowed: tuple[str, ...]) -> None:
    if value is not None and value not in allowed:
        raise InputError(
            Message(
                "table.choice_not_allowed",
                "{name} must be one of {items}, not {value}.",
                name=name,
                items=Joined(", ", allowed),
                value=repr(value),
            ),
            field=name,
        )
