"""Units in headers and cells. Stresses are converted to MPa; a force or a torque is no stress, and keeps its unit."""

import math
import re
from dataclasses import dataclass

from analysis import InputError
from analysis.messages import Joined, Message
from campaigns.tables.words import fold, vocabulary


@dataclass(frozen=True)
class Unit:
    name: str
    measures: str
    factor: float = 1
    """To MPa, for a stress."""

    @property
    def kept_as(self) -> str:
        return "MPa" if self.measures == "Stress" else self.name


_MM2 = r" ?(?:/ ?(?:mm|мм) ?\^?[2?]|[·⋅*. ]? ?(?:mm|мм) ?\^?-2|/ ?(?:q|sq\.? ?)mm)"
_SPELLINGS = (
    (Unit("kgf/mm²", "Stress", 9.80665), rf"(?:kgf|kg|kp|кгс|кг){_MM2}"),
    (Unit("kgf/cm²", "Stress", 0.0980665), r"(?:kgf|kg|kp|кгс|кг) ?/ ?(?:cm|см) ?\^?2"),
    (Unit("daN/mm²", "Stress", 10), rf"dan{_MM2}"),
    (Unit("GPa", "Stress", 1000), rf"gpa|гпа|(?:kn|кн){_MM2}"),
    (Unit("MPa", "Stress"), rf"mpa|мпа|мпa|mра|megapascals?|[nн]{_MM2}|n ?mm2|(?:mn|мн) ?/ ?[mм] ?\^?2"),
    (Unit("kPa", "Stress", 0.001), r"kpa|кпа"),
    (Unit("Pa", "Stress", 1e-6), r"pa|па|[nн] ?/ ?[mм] ?\^?2"),
    (Unit("ksi", "Stress", 6.894757293168), r"ksi|kpsi|(?:1000|10\^3) ?psi|kips? ?/ ?in ?\^?2"),
    (Unit("psi", "Stress", 0.006894757293168), r"psi|lbf? ?/ ?in ?\^?2"),
    (Unit("kN·m", "Torque"), r"k ?n[·⋅*. -]?m|кн[·⋅*. -]?м"),
    (Unit("N·mm", "Torque"), r"n[·⋅*. -]?mm|н[·⋅*. -]?мм"),
    (Unit("N·m", "Torque"), r"n[·⋅*. -]?m|н[·⋅*. -]?м"),
    (Unit("kN", "Force"), r"k ?n|кн"),
    (Unit("daN", "Force"), r"dan"),
    (Unit("kgf", "Force"), r"kgf|kp|кгс"),
    (Unit("lbf", "Force"), r"lbf|lbs?"),
    (Unit("kip", "Force"), r"kips?|klbf?"),
    (Unit("N", "Force"), r"n|н|newtons?"),
    (Unit("bar", "Pressure"), r"bar|бар"),
    (Unit("%", "Level"), r"%"),
)
_PATTERNS = [(unit, re.compile(rf"(?<![^\W\d])(?:{forms})(?![^\W\d]|/\w)")) for unit, forms in _SPELLINGS]
LEVEL_UNITS = {unit.name: unit for unit, _ in _SPELLINGS}
MPA = LEVEL_UNITS["MPa"]
NO_UNIT = LEVEL_UNITS["none"] = Unit("", "Level")
"""Of relative levels, such as shares of a strength."""

CYCLE_UNITS = {"cycles": 1.0, "thousands": 1e3, "millions": 1e6, "reversals": 0.5, "lg": 1.0, "ln": 1.0}
LOGARITHMS = {"lg": 10.0, "ln": math.e}
"""By their bases."""

_COUNTED = "(?:cyc|zykl|cykl|цикл|lw|lsp|ssp)*"
_NAMES_CYCLES = re.compile("cyc|ykl|цикл|lw|sp|revers|2")
_SCALES = (
    (1e6, vocabulary(f"million* milion* mio mill? mln mega млн миллион* m{_COUNTED} mega{_COUNTED} mc m")),
    (1e3, vocabulary(f"thousands? tausend* tsd tys tysi* tis tisí* тыс тысяч* kilo k{_COUNTED} kilo{_COUNTED} kc k")),
    (1e3, vocabulary("килоцикл* кцикл*")),
    (1e2, vocabulary("hundreds?")),
    (0.5, vocabulary("reversals? 2~nf? half~cycles полуцикл* półcykl* půlcykl*")),
)
# A count is never listed in thousandths, so N·10⁻³ and N/10³ both mean what N [10³] means.
_POWER = re.compile(
    r"(?<![\d.,])(?:10 ?(?:\^|\*\*) ?[({]?[-+]?(?P<power>\d)[)}]?|(?<![^\W\dx])1?e[-+]?0?(?P<e>\d)"
    r"|(?<=[x×*·⋅х]) ?10-?(?P<flat>[3-7])|1(?P<zeros>(?:[ .,']?000)+|0{2,})s?|'?(?P<bare>000)'?s?)(?!\d)"
)


def find_unit(folded: str) -> tuple[Unit | None, str]:
    """The unit of load that a folded text names, and the text without it."""
    for unit, pattern in _PATTERNS:
        if match := pattern.search(folded):
            return unit, f"{folded[: match.start()]} {folded[match.end() :]}"
    return None, folded


def unit_named(name: str) -> Unit:
    unit, rest = (NO_UNIT, "") if fold(name) in ("none", "-", "1") else find_unit(fold(name))
    if unit is None or rest.strip():
        raise InputError(
            Message(
                "table.unit_not_allowed",
                "The unit must be one of {items}, not {name}.",
                items=Joined(", ", LEVEL_UNITS),
                name=repr(name),
            ),
            field="stress_unit",
        )
    return unit


def find_scale(folded: str) -> tuple[float | None, str]:
    """How many cycles one unit of a column stands for, if the folded text says so, and the text without that."""
    scale = None
    if match := _POWER.search(folded):
        digit = match["power"] or match["e"] or match["flat"]
        scale = 10.0 ** (int(digit) if digit else (match["zeros"] or match["bare"]).count("0"))
        folded = f"{folded[: match.start()]} {folded[match.end() :]}"
    for factor, words in _SCALES:
        # "Thousands of cycles (×1000)" says one thing twice, but "reversals ×1000" says two.
        if words.search(folded) and (scale in (None, factor) or factor < 1):
            scale = factor if scale in (None, factor) else (scale or 1) * factor
            folded = words.sub(lambda word: " cycles " if _NAMES_CYCLES.search(word[0]) else " ", folded)
    return scale, folded
