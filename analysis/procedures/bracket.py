"""The highest run-out and the lowest failure, between which an endurance strength lies."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from analysis.limit import StrengthEstimate, estimate_strength
from analysis.observations import Observation

USUAL_SCATTER, WIDE_SCATTER = 0.05, 0.15
"""The deviation of a tooth's endurance strength, as a share of it: as guessed for the estimate, and for the bound.

Tests that crowd around one level cannot show the scatter, so the bound starts from the safe end of what is usual."""


@dataclass(frozen=True)
class Bracket:
    """Scatter can put the failure below the run-out."""

    runout: float
    failure: float

    @property
    def middle(self) -> float:
        return (self.runout + self.failure) / 2

    @property
    def top(self) -> float:
        return max(self.runout, self.failure)

    @property
    def crossed(self) -> bool:
        return self.failure <= self.runout

    def median(self, results: Sequence[Observation]) -> float:
        """The 50 % strength from which of these results broke and which ran out."""
        return self._estimate(results, USUAL_SCATTER, checked=False).stress

    def median_with_bounds(self, results: Sequence[Observation], confidence: float) -> StrengthEstimate:
        usual, wide = (self._estimate(results, scatter, confidence) for scatter in (USUAL_SCATTER, WIDE_SCATTER))
        uppers = usual.upper_bound, wide.upper_bound  # 0 stands for no bound.
        return replace(
            usual,
            lower_bound=min(usual.lower_bound, wide.lower_bound),
            upper_bound=min(uppers) and max(uppers),
            numerical_error=max(usual.numerical_error or 0, wide.numerical_error or 0),
        )

    def _estimate(
        self, results: Sequence[Observation], scatter: float, confidence: float = 0.9, *, checked: bool = True
    ) -> StrengthEstimate:
        return estimate_strength(
            results,
            probability=0.5,
            confidence=confidence,
            expected_limit=self.middle,
            expected_sd=scatter * self.middle,
            log_scale=True,
            checked=checked,
        )


def bracket_of(results: Sequence[Observation]) -> Bracket | None:
    """Of results that each broke or ran out. None until both have happened."""
    runouts, failures = ([r.stress for r in results if r.stress and r.failed == broke] for broke in (False, True))
    return Bracket(max(runouts), min(failures)) if runouts and failures else None
