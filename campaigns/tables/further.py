"""Columns beside the usual ones: the rest of the load cycle, the strain, and where and how a specimen broke."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

from analysis import InputError
from analysis.loading import NO_TENSION, ratio_of
from analysis.messages import Message, sentences
from campaigns.tables.choices import STRAIN_UNITS, Choices
from campaigns.tables.columns import Expect, is_blank, read_numbers
from campaigns.tables.compression import peak_is_level
from campaigns.tables.headers import as_level
from campaigns.tables.problems import Question
from campaigns.tables.quantities import Levels, Values
from campaigns.tables.reading_account import Account
from campaigns.tables.sheet import Cell, Column, Sheet, cell_text
from campaigns.tables.words import fold, vocabulary

FRACTURE_ROLES = ("place", "origin", "mode")
CYCLE_ROLES = ("stress_ratio", "mean_stress", "lower_stress")
"""Each of these gives the stress ratio, together with the level."""

_TITLES = {
    "stress_ratio": vocabulary(
        "(?:stress|load|r|force)~ratio r~value r~wert (?:spannungs|last)verhae?ltnis asymetri* asymetrie асимметри*"
    ),
    "mean_stress": vocabulary(
        "mean~(?:stress|load|force) (?:stress|load)~mean [σsf]~m(?:ean)? sigma~m(?:ean)? mittel(?:spannung|last|kraft)",
        "naprężenie~średnie střední~napětí среднее~напряжение σ~ср",
    ),
    "lower_stress": vocabulary(
        "min(?:imum)?\\.?~(?:stress|load|force) (?:stress|load)~min(?:imum)? [σsfp]~min sigma~min",
        "unter(?:spannung|last|kraft) naprężenie~minimalne dolní~napětí минимальное~напряжение",
    ),
    "strain_amplitude": vocabulary("strain *dehnung* odkształce* deformac* деформаци* δ?ε(?:a|t|at|ta)? eps epsilon"),
    "origin": vocabulary(
        "origin (?:initiation|nucleation)~(?:site|location|type) *ausgang ognisko ohnisko очаг*",
        "^iniciace(?:~trhliny)?$ místo~iniciace",
    ),
    "place": vocabulary(
        "(?:failure|fracture|crack|break)~(?:place|location|position|site) (?:place|location)~of~(?:failure|fracture)",
        "(?:bruch|riss|versagens)(?:ort|lage|stelle) miejsce~(?:pęknięcia|złomu|złamania|zniszczenia)",
        "místo~(?:lomu|porušení) место~(?:разрушения|излома)",
    ),
    "mode": vocabulary(
        "(?:failure|fracture|damage)~(?:mode|type|mechanism) (?:mode|type)~of~(?:failure|fracture)",
        "(?:bruch|versagens|schadens|ausfall)art (?:rodzaj|typ)~(?:zniszczenia|złomu|lomu|porušení) druh~lomu",
        "způsob~(?:porušení|lomu) (?:вид|тип|характер)~(?:разрушения|излома)",
    ),
}
_OTHER_STRAIN = vocabulary(
    "plastic* elastic* inelastic plastisch* elastisch* plastyczn* sprężyst* пластическ* упруг* mean min* max* rate",
    "ratio r fracture failure bruchdehnung gauge gage energy hardening ε~[pe]l? δε~[pe]l? εa~?[pe]l? pl el p e",
)
_STRAIN_UNITS = {
    "percent": re.compile(r"%|percent|pct|prozent"),
    "microstrain": re.compile(r"μ|micro|\bum ?/ ?m\b"),
    "permille": re.compile(r"‰|\bmm ?/ ?m\b"),
    "plain": re.compile(r"\b(m|mm|in) ?/ ?\1\b"),
}
_INFINITE = re.compile(r"'?[-–+±]? ?(?:∞|oo|inf\.?|infinity|unendlich|nieskonczonosc|nekonecno|бесконечность)")
_LARGEST_STRAIN = 0.1
"""No fatigue test has this amplitude, so a larger figure without a unit is in some other unit."""
_NOT_READ = {
    "stress_ratio": Message("table.not_read.stress_ratio", "The stress ratio is not read."),
    "strain_amplitude": Message("table.not_read.strain_amplitude", "The strain amplitude is not read."),
}
_CONVENTION_ANSWERS = {
    "amplitude": Message("table.levels_are.amplitude", "it is the amplitude"),
    "maximum": Message("table.levels_are.maximum", "it is the maximum"),
    "range": Message("table.levels_are.range", "it is the range"),
}


def further_role(title: str) -> str:
    text = fold(title)
    if re.fullmatch(r"r ?(?:[(\[][-1 ]*[)\]])?", text):
        return "stress_ratio"
    role = next((role for role, words in _TITLES.items() if words.search(text)), "")
    if role == "strain_amplitude" and _OTHER_STRAIN.search(text):
        return ""
    return "" if role in CYCLE_ROLES and as_level(title).role else role


def is_infinite(cell: Cell) -> bool:
    """The stress ratio of a cycle from zero into compression, which labs write with either sign."""
    return isinstance(cell, str) and bool(_INFINITE.fullmatch(fold(cell)))


class Loading:
    """The stress ratio and the strain of each row.

    A method that needs neither is not held up by their columns: what cannot be read there becomes a warning.
    """

    def __init__(
        self, columns: Mapping[str, Column], sheet: Sheet, choices: Choices, needs: Collection[str], account: Account
    ) -> None:
        self.columns, self.sheet, self.choices, self.needs, self.account = columns, sheet, choices, needs, account

    def read(self, levels: Levels | None, stresses: Values) -> dict[str, Values]:
        """Where a compressive maximum stands beside its minimum or mean, the levels are given anew too."""
        found: dict[str, Values] = {}
        for name in ("stress_ratio", "strain_amplitude"):
            try:
                found |= self._ratios(levels, stresses) if name == "stress_ratio" else {name: self._strains()}
            except InputError as error:
                if name in self.needs:
                    raise
                self.account.warn(sentences(_NOT_READ[name], str(error)))
        return {name: values for name, values in found.items() if values}

    def _numbers(self, column: Column, at_most: float) -> Values:
        expect = [Expect(blanks=True, at_most=at_most)]
        (array,) = read_numbers([column], expect, separator=self.sheet.separator, decimal=self.choices.decimal)
        return [None if value != value else value for value in array.tolist()]

    def _ratios(self, levels: Levels | None, stresses: Values) -> dict[str, Values]:
        role = next((role for role in CYCLE_ROLES if role in self.columns), None)
        if role == "stress_ratio":
            cells = [NO_TENSION if is_infinite(cell) else cell for cell in self.columns[role].cells]
            return {role: self._numbers(replace(self.columns[role], cells=cells), 100)}
        if not (role and levels and (levels.convention or "stress_ratio" in self.needs)):
            return {}
        column = self.columns[role]
        if not levels.convention:
            raise Question(
                Message(
                    "table.ratio_needs_convention",
                    "The stress ratio follows from {column} once it is known what {levels} holds.",
                    column=column.label,
                    levels=levels.column.label,
                ),
                field="levels_are",
                answers=_CONVENTION_ANSWERS,
            )
        unit = as_level(column.title).unit or levels.unit
        if unit and unit.kept_as != levels.kept_as:
            raise InputError(
                Message(
                    "table.other_unit",
                    "The {column} is not in the unit of {levels}.",
                    column=column.label,
                    levels=levels.column.label,
                ),
                field="file",
            )
        factor = unit.factor if unit else 1
        ratios: Values = []
        peaks = list(stresses)
        for position, other in enumerate(self._numbers(column, levels.expect.at_most)):
            level = stresses[position]
            if other is None or level is None:
                ratios.append(None)
                continue
            lower, upper = _ends(level, levels.convention, role, other * factor)
            if lower >= upper:
                raise InputError(
                    Message(
                        "table.no_stress_ratio",
                        "{place}: this cycle has no stress ratio.",
                        place=column.place(position),
                    ),
                    field="file",
                )
            ratios.append(round(ratio_of(lower, upper), 9) + 0.0)
            if levels.convention == "maximum" and upper <= 0:
                peaks[position] = -lower
        if peaks != stresses:
            self.account.warn(peak_is_level(levels))
        return {"stress_ratio": ratios, "stress": peaks}

    def _strains(self) -> Values:
        if not (column := self.columns.get("strain_amplitude")):
            return []
        title = fold(column.title)
        unit = self.choices.strain_unit or next((n for n, form in _STRAIN_UNITS.items() if form.search(title)), None)
        if not unit and all(cell_text(cell).endswith("%") or is_blank(cell) for cell in column.cells):
            cells = [cell_text(cell).removesuffix("%") for cell in column.cells]
            unit, column = "percent", Column(column.title, column.index, cells, column.row_numbers)
        values = self._numbers(column, 1 / STRAIN_UNITS[unit] if unit else float("inf"))
        if not unit and (max(filter(None, values), default=0) >= _LARGEST_STRAIN or re.search(r"10|e-\d", title)):
            raise Question(
                Message(
                    "table.strain_unit_unclear",
                    "The unit of {column} is not stated, and is not m/m.",
                    column=column.label,
                ),
                field="strain_unit",
                answers={
                    "percent": Message("table.per_cent", "per cent"),
                    "permille": "mm/m",
                    "microstrain": "µm/m",
                    "plain": "m/m",
                },
            )
        is_range = as_level(title).convention == "range" and not re.search(r"/ ?2|amplitud", title)
        factor = STRAIN_UNITS[unit or "plain"] / (2 if is_range else 1)
        return [float(f"{value * factor:.12g}") if value else None for value in values]


def _ends(level: float, convention: str, role: str, other: float) -> tuple[float, float]:
    """The minimum and the maximum of a cycle, from its level and its mean or minimum."""
    if convention == "maximum":
        return (2 * other - level if role == "mean_stress" else other), level
    span = abs(level) if convention == "range" else 2 * abs(level)
    lower = other - span / 2 if role == "mean_stress" else other
    return lower, lower + span
