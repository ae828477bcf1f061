"""The highest run-out and the lowest failure, between which an endurance strength lies."""

from collections.abc import Sequence
from dataclasses import dataclass

from analysis.limit import StrengthEstimate, estimate_strength
from analysis.observations import Observation

USUAL_SCATTER = 0.05
"""The guessed standard deviation of a tooth's endurance strength, as a share of it."""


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

    def median(self, results: Sequence[Observation], confidence: float = 0.9) -> StrengthEstimate:
        """The 50 % strength from which of these results broke and which ran out."""
        return estimate_strength(
            results,
            probability=0.5,
            confidence=confidence,
            expected_limit=self.middle,
            expected_sd=USUAL_SCATTER * self.middle,
            log_scale=True,
        )


def bracket_of(results: Sequence[Observation]) -> Bracket | None:
    """Of results that each broke or ran out. None until both have happened."""
    runouts, failures = ([r.stress for r in results if r.stress and r.failed == broke] for broke in (False, True))
    return Bracket(max(runouts), min(failures)) if runouts and failures else None
