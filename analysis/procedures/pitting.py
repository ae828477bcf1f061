"""A pitting test of gear flanks: a finite-life series and a staircase, with inspections at planned counts.

A pair has failed when pits cover a set share of one tooth's flank, or of all active flanks. That is seen only at an
inspection, so a life lies between two counts. A broken tooth is the other way of failing: its test counts as a
suspension, and keeps its `mode`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Self

from analysis.errors import InputError, require_positive
from analysis.gears.flank import STEEL_ELASTICITY
from analysis.messages import Joined, Message, has_code
from analysis.observations import RUNOUT_SHARE, Observation, stopped_intact
from analysis.procedures.advice import Advice
from analysis.procedures.curve_then_staircase import CurveThenStaircase
from analysis.procedures.staircase import FEW_SPECIMENS
from analysis.wording import exact, percent

PITTING = Message("pitting.mode.pitting", "Pitting")
TOOTH_BREAKAGE = Message("pitting.mode.tooth_breakage", "Tooth breakage")
MODES = (PITTING, TOOTH_BREAKAGE)
"""The two modes that a result of such a test can have."""

MOST_INSPECTIONS = 1000
EARLY_SHARE = 0.1
"""An inspection stands for a planned one if it comes no more than this share of the interval before it."""
_FIXED = ("tooth_pitting_percent", "pitting_percent", "elasticity_factor")


@dataclass(frozen=True, kw_only=True)
class PittingTest(CurveThenStaircase):
    """Levels are nominal contact stress. The usual shares are those for case-hardened gears.

    The flanks are inspected at each of `early_inspections`, after those at every multiple of `inspection_interval`,
    and at the run-out limit.
    """

    method = "pitting"
    label = Message("pitting.label", "Pitting test")
    guesses_material = False  # A flank's knee lies far beyond that of a bar.

    tooth_pitting_percent: float = 4
    pitting_percent: float = 0.5
    early_inspections: Sequence[float] = (1e6, 2e6, 3e6, 5e6, 7e6)
    inspection_interval: float = 5e6
    elasticity_factor: float = STEEL_ELASTICITY

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive(inspection_interval=self.inspection_interval, elasticity_factor=self.elasticity_factor)
        for cycles in self.early_inspections:
            require_positive(early_inspections=cycles)
        object.__setattr__(self, "early_inspections", tuple(sorted(set(self.early_inspections))))
        for name in ("tooth_pitting_percent", "pitting_percent"):
            if not 0 < getattr(self, name) <= 100:
                raise InputError(Message("pitting.bad_share", "Enter a share above 0 and up to 100 %."), field=name)
        if not 10 <= self.elasticity_factor <= 400:
            raise InputError(
                Message("pitting.bad_elasticity", "Z_E lies between 10 and 400; steel on steel has 189.8."),
                field="elasticity_factor",
            )
        if len(self.early_inspections) + (self.runout_cycles or 0) / self.inspection_interval > MOST_INSPECTIONS:
            raise InputError(
                Message(
                    "pitting.too_many_inspections",
                    "A test would have more than {most} inspections. Choose a longer interval.",
                    most=exact(MOST_INSPECTIONS),
                ),
                field="inspection_interval",
            )

    @property
    def inspections(self) -> list[int]:
        """The planned counts. The last is the run-out limit."""
        limit, interval = self.runout_cycles or 0, self.inspection_interval
        after = max(self.early_inspections, default=0)
        regular = (n * interval for n in range(1, int(limit // interval) + 1) if n * interval > after)
        before_limit = (cycles for cycles in (*self.early_inspections, *regular) if cycles < RUNOUT_SHARE * limit)
        return [round(cycles) for cycles in (*before_limit, limit)]

    @property
    def plan_warnings(self) -> tuple[str, ...]:
        """The limit rests on all tests, so a short staircase is no fault by itself."""
        spared = ["staircase.few_specimens"] if self.planned >= FEW_SPECIMENS else []
        return tuple(warning for warning in super().plan_warnings if not has_code(warning, *spared))

    def inspection_after(self, inspected_at: float) -> int:
        """The planned count that comes next, after an inspection at this one."""
        spans = pairwise([0, *self.inspections])
        due = (end for start, end in spans if inspected_at < end - EARLY_SHARE * (end - start))
        return next(due, self.inspections[-1])

    def is_pitted(self, tooth_pitting_percent: float | None, pitting_percent: float | None) -> bool:
        """Whether flanks with these pitted shares have failed."""
        tooth, pair = tooth_pitting_percent or 0, pitting_percent or 0
        return tooth >= self.tooth_pitting_percent or pair >= self.pitting_percent

    @staticmethod
    def as_seen(observations: Sequence[Observation]) -> list[Observation]:
        return [stopped_intact(test, None) if test.failed and broke_otherwise(test) else test for test in observations]

    def advise(self, observations: Sequence[Observation], running: Sequence[float] = ()) -> Advice:
        return super().advise(self.as_seen(observations), running)

    def evaluation_options(self, observations: Sequence[Observation]) -> dict[str, Any]:
        criterion = {"tooth_pitting_percent": self.tooth_pitting_percent, "pitting_percent": self.pitting_percent}
        return super().evaluation_options(observations) | criterion

    def continuing(self, before: Self) -> Self:
        if changed := [name for name in _FIXED if getattr(self, name) != getattr(before, name)]:
            raise InputError(
                Message("pitting.fixed", "Tests were run under this value, so it stays. Plan a new campaign instead."),
                field=changed[0],
            )
        return self

    def _choose(self, observations: Sequence[Observation], running: Sequence[float]) -> Advice:
        advice = super()._choose(observations, running)
        last = next((test for test in reversed(observations) if not test.retested), None)
        return replace(advice, reason=_about_flanks(advice.reason, tooth_broke=bool(last and broke_otherwise(last))))

    def _warnings(self, observations: Sequence[Observation]) -> tuple[str, ...]:
        tests = [test for test in observations if test.stress and not test.retested]
        warnings = list(super()._warnings(observations))
        for level in sorted({test.stress or 0 for test in tests}):
            there = [test for test in tests if test.stress == level]
            if (broken := sum(map(broke_otherwise, there))) > max(1, len(there) / 2):
                warnings.append(
                    Message(
                        "pitting.teeth_break",
                        "At {level}, a tooth broke in {broken} of {tested} tests. Pitting needs a lower level there, "
                        "or gears with stronger roots.",
                        level=self.in_unit(level),
                        broken=broken,
                        tested=len(there),
                    )
                )
        return tuple(warnings)


def criterion_in_words(tooth_pitting_percent: float, pitting_percent: float) -> str:
    return Message(
        "pitting.criterion",
        "A pair has failed when pits cover {tooth} of one tooth's flank, or {pair} of all its active flanks.",
        tooth=percent(tooth_pitting_percent / 100),
        pair=percent(pitting_percent / 100),
    )


def broke_otherwise(test: Observation) -> bool:
    """Whether a test ended by another mode than pitting."""
    return test.mode.casefold() not in ("", PITTING.casefold())


def _about_flanks(reason: str, *, tooth_broke: bool) -> str:
    """The series and the staircase say "broke" of any failure, which here would be read as a broken tooth."""
    if isinstance(reason, Joined):
        return Joined(reason.separator, [_about_flanks(part, tooth_broke=tooth_broke) for part in reason.parts])
    if isinstance(reason, Message) and has_code(reason, "staircase.down", "staircase.cannot_go_down"):
        told = reason.params
        return Message(
            "pitting.down",
            "The last valid pair pitted at {stress}, so test at {level}.",
            stress=told["stress"],
            level=told["level"],
        )
    if tooth_broke and has_code(reason, "advice.last_suspended"):
        return Message("pitting.repeat", "A tooth broke before the last pair pitted, so that test is repeated.")
    return reason
