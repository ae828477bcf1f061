"""A requirement: at most a share may break by a life at a stress, or anywhere along a design curve."""

from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError, require_positive, require_probability
from analysis.messages import Message

CURVE_POINTS = 9


@dataclass(frozen=True, kw_only=True)
class Requirement:
    """A strength at a life and a life at a stress are the same demand.

    With a `slope` it is a design curve: the line of that exponent through the point, back to `from_cycles`.
    """

    stress: float
    cycles: float
    probability: float = 0.1
    confidence: float = 0.9
    slope: float | None = None
    from_cycles: float | None = None
    assumed_sd_lg: float | None = None
    """An agreed scatter of lg N, by which a survivor that ran longer than required counts for more."""

    def __post_init__(self) -> None:
        require_positive(stress=self.stress, cycles=self.cycles, slope=self.slope, from_cycles=self.from_cycles)
        require_probability(probability=self.probability, confidence=self.confidence)
        if self.confidence < 0.5:
            raise InputError(
                Message("requirement.low_confidence", "A confidence under 50 % shows nothing; 90 % is usual."),
                field="confidence",
            )
        if self.probability < 1e-6:
            raise InputError(
                Message(
                    "requirement.tiny_probability", "No test can show a failure probability under one in a million."
                ),
                field="probability",
            )
        if self.slope and not 1 <= self.slope <= 100:
            raise InputError(
                Message("requirement.slope_range", "The design curve's slope must lie between 1 and 100."),
                field="slope",
            )
        if self.slope and not self.from_cycles:
            raise InputError(
                Message("requirement.needs_start", "A design curve needs the life at which it starts."),
                field="from_cycles",
            )
        if self.from_cycles and not self.slope:
            raise InputError(Message("requirement.needs_slope", "A design curve needs its slope."), field="slope")
        if self.from_cycles and not 1 <= self.from_cycles < self.cycles:
            raise InputError(
                Message(
                    "requirement.late_start", "The design curve must start at a shorter life than the required one."
                ),
                field="from_cycles",
            )
        if self.assumed_sd_lg is not None and not 0.01 <= self.assumed_sd_lg <= 2:
            raise InputError(
                Message("requirement.scatter_range", "The scatter of lg N must lie between 0.01 and 2; 0.2 is common."),
                field="assumed_sd_lg",
            )

    @property
    def points(self) -> list[tuple[float, float]]:
        """The stresses and lives at which it is checked, from the shortest life."""
        if not (self.slope and self.from_cycles):
            return [(self.stress, self.cycles)]
        lives = np.geomspace(self.from_cycles, self.cycles, CURVE_POINTS).tolist()
        return [(self.stress * (self.cycles / life) ** (1 / self.slope), life) for life in lives]
