"""Tests under one load spectrum, as a block programme or in random order. A level is the spectrum's peak."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from analysis.messages import Message
from analysis.observations import Observation
from analysis.procedures.fixed_levels import FixedLevels
from analysis.procedures.levels import LevelPlan


@dataclass(frozen=True, kw_only=True)
class GassnerTest(FixedLevels):
    """One level is enough for the damage sum, and two for the Gassner line. Every specimen is meant to break."""

    method = "gassner"
    label = Message("campaign_kind.gassner", "Gassner or block-programme test")

    guesses_material = False  # Lives under a spectrum follow no usual S-N curve.
    _FEWEST_LEVELS = 1

    sequence: Literal["blocks", "random"] = "blocks"
    loading: dict[str, Any] | None = None
    """The `spectrum`, and any `curve_tests`, as the evaluation takes them. The advice needs neither."""

    @property
    def plan_warnings(self) -> tuple[str, ...]:
        if len(self.levels) > 1:
            return ()
        return (Message("gassner.one_level", "One level gives the damage sum, but no Gassner line."),)

    def _warnings(self, observations: Sequence[Observation]) -> tuple[str, ...]:
        return LevelPlan._warnings(self, observations)
