"""Which results say something about the curve, and how far they reach."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from analysis.curves.support import NO_SCATTER, NOT_FALLING, require_line
from analysis.curves.whole.points import HALF_WIDTH
from analysis.errors import NotEstimable
from analysis.kernel import fit_batch
from analysis.kernel.lives import Lives
from analysis.observations import RUNOUT_SHARE

MARGIN = 1.05
"""An answer within this factor of the tested stresses is not called extrapolated."""
IDLE_MARGIN = 0.5
"""In decades. A survivor is idle if it stopped this far, and three deviations more, short of the failures' line."""


@dataclass(frozen=True)
class Reach:
    """Idle survivors enter the fit, where they weigh nothing, but must not make the tests seem to reach further."""

    stresses: tuple[float, float]
    lives: tuple[float, float]
    """The shortest failure, and the longest test."""
    middle_life: float
    """Of the failures."""
    runout_cycles: float | None
    """The life that the run-outs reached; None if there are none, or they stopped among the failures."""
    failures: int

    @classmethod
    def of(cls, lives: Lives, runout_cycles: float | None) -> "Reach":
        """Refuses, with the reason, results that hold no falling curve."""
        require_line(lives)
        lives = informative(replace(lives, cycles=lives.cycles * 10 ** np.maximum(lives.width / 2 - HALF_WIDTH, 0)))
        fit = fit_batch(
            np.log10(lives.cycles)[None], [np.log10(lives.stress)], broken=lives.broken, survived=lives.survived
        )
        if not fit.converged[0]:
            raise NotEstimable(NO_SCATTER)
        if fit.slopes[0, 0] >= 0:
            raise NotEstimable(NOT_FALLING)
        broke, counts = lives.cycles[lives.failed], lives.cycles[lives.ran_out > 0]
        reached = None
        if len(counts):
            usual = counts[counts >= 0.9 * np.median(counts)].min()
            reached = runout_cycles or _round_down(usual / math.sqrt(RUNOUT_SHARE))
        return cls(
            (float(lives.stress.min()), float(lives.stress.max())),
            (float(broke.min()), float(lives.cycles.max())),
            float(10 ** np.median(np.log10(broke))),
            reached if reached and reached >= np.quantile(broke, 0.8) else None,
            lives.failures,
        )

    def lacks(self, cycles: float, strength: Callable[[], float]) -> bool:
        """Whether a curve with this strength at this life lies outside the tests there."""
        (low, high), (shortest, longest) = self.stresses, self.lives
        if not shortest / 2 <= cycles <= longest * MARGIN:
            return True
        return (cycles < shortest and strength() > high * MARGIN) or strength() * MARGIN < low

    @property
    def round_life(self) -> float:
        """The run-outs' count, or else the last 1, 2 or 5 × 10^k cycles that a test reached."""
        return self.runout_cycles or self.round_life_within(self.lives[1])

    def round_life_within(self, cycles: float) -> float:
        longest = min(cycles, self.lives[1]) * (1 + 1e-9)
        decade = 10.0 ** math.floor(math.log10(longest))
        rounded = max(step * decade for step in (1, 2, 5) if step * decade <= longest)
        return rounded if rounded >= self.lives[0] else _round_down(longest)


def informative(lives: Lives) -> Lives:
    """Without the survivors that nobody would have expected to break. The failures must lie on two levels."""
    x, y, failed = np.log10(lives.stress), np.log10(lives.cycles), lives.failed
    dx = x - x[failed].mean()
    line = y[failed].mean() + dx * min(dx[failed] @ y[failed] / (dx[failed] @ dx[failed]), 0)
    sd = np.std((y - line)[failed], ddof=2)
    return lives.where(failed | (y > line - 3 * sd - IDLE_MARGIN))


def _round_down(cycles: float) -> float:
    """To two significant digits."""
    unit = 10.0 ** (math.floor(math.log10(cycles)) - 1)
    return float(math.floor(cycles / unit) * unit)
