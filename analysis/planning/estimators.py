"""What a rehearsed plan is to find."""

from dataclasses import dataclass

from analysis.errors import require_positive, require_probability, require_safe_confidence
from analysis.kernel.families import Floats
from analysis.procedures import Procedure
from analysis.simulation.material import Truth
from analysis.simulation.rig import Campaigns


@dataclass(frozen=True, kw_only=True)
class Aim:
    """The value that the campaigns are to find, with a one-sided lower bound at `confidence`."""

    probability: float | None = None
    """Of failure; by default 1 % in the full gear method and 10 % elsewhere. The standard gear method gives 50 %."""
    confidence: float = 0.9
    at_cycles: float = 1e6
    """The life at which an S-N test's strength is read off."""

    def __post_init__(self) -> None:
        require_probability(probability=self.probability, confidence=self.confidence)
        require_positive(at_cycles=self.at_cycles)
        require_safe_confidence(self.confidence)

    def probability_for(self, plan: Procedure) -> float:
        return plan.aimed_probability(self.probability)

    def cycles_for(self, plan: Procedure) -> float:
        """The life to which the plan's strength belongs."""
        return plan.aimed_cycles(self.at_cycles)

    def lives_for(self, plan: Procedure) -> tuple[float, ...]:
        return plan.aimed_lives(self.at_cycles)


def true_values(plan: Procedure, truth: Truth, aim: Aim) -> Floats:
    return plan.true_values(truth, aim.probability_for(plan), aim.lives_for(plan))


def estimates(plan: Procedure, campaigns: Campaigns, aim: Aim) -> tuple[Floats, Floats]:
    return plan.reported(campaigns, aim.probability_for(plan), aim.confidence, aim.lives_for(plan))
