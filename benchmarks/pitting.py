"""How often the bound on a flank's endurance limit holds, with lives known only between inspections and with
broken teeth. Run by `python -m benchmarks.pitting [CAMPAIGNS]`.
"""

import sys
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from analysis import Observation, Outcome, Refusal
from analysis.observations import stopped_intact
from analysis.procedures.pitting import TOOTH_BREAKAGE, PittingTest
from campaigns.evaluators import Options
from campaigns.evaluators.gears.pitting import pitting_curve

LIMIT, RUNOUT_CYCLES = 1500, 5e7
PROBABILITY, CONFIDENCE = 0.1, 0.9
CAMPAIGNS = 200


@dataclass(frozen=True)
class Flanks:
    """A pair pits only above its own normal limit. Its lg N is then normal about a line through the knee."""

    slope: float
    knee_cycles: float
    variation: float
    sd_lg: float = 0.2
    root_cycles: float = np.inf
    """The median life of the teeth at the flanks' limit. Root stress goes with the square of the contact stress."""

    def _lg_life(self, stress: float) -> float:
        return float(np.log10(self.knee_cycles) - self.slope * np.log10(stress / LIMIT))

    @property
    def strength(self) -> float:
        def excess(stress: float) -> float:
            in_time = ndtr((np.log10(RUNOUT_CYCLES) - self._lg_life(stress)) / self.sd_lg)
            return float(ndtr((stress / LIMIT - 1) / self.variation) * in_time - PROBABILITY)

        return float(brentq(excess, LIMIT / 3, 2 * LIMIT))

    def test(self, plan: PittingTest, stress: float, random: np.random.Generator) -> Observation:
        pits = 10 ** random.normal(self._lg_life(stress), self.sd_lg)
        pits = pits if stress > LIMIT * random.normal(1, self.variation) else np.inf
        breaks = self.root_cycles * (stress / LIMIT) ** -14 * 10 ** random.normal(0, 0.6)
        before = 1.0
        for due in plan.inspections:
            if pits <= (seen := min(due, breaks)):
                return Observation(stress, seen, Outcome.FAILURE, intact_cycles=before)
            if breaks < due:
                return stopped_intact(Observation(stress, breaks, Outcome.FAILURE, mode=TOOTH_BREAKAGE), None)
            before = due
        return Observation(stress, RUNOUT_CYCLES, Outcome.RUNOUT)


MATERIALS = {
    "knee at 1e7, k 10, scatter 4 %": Flanks(10, 1e7, 0.04),
    "the same, with broken teeth": Flanks(10, 1e7, 0.04, root_cycles=8e7),
    "knee at 5e7, k 13, scatter 3 %, broken teeth": Flanks(13, 5e7, 0.03, root_cycles=2e8),
    "knee at 2e7, k 7, scatter 8 %, broken teeth": Flanks(7, 2e7, 0.08, 0.3, root_cycles=2e8),
}


def campaign(flanks: Flanks, random: np.random.Generator) -> list[Observation]:
    """The suggested plan, from a guess of the limit that is off by up to 8 %."""
    guess = LIMIT * random.uniform(0.92, 1.08)
    plan = PittingTest(
        levels=(1.15 * guess, 1.25 * guess),
        counts=(4, 4),
        first=guess,
        step=guess / 30,
        staircase_specimens=12,
        runout_cycles=RUNOUT_CYCLES,
    )
    tests: list[Observation] = []
    while stress := plan.advise(tests).stress:
        tests.append(flanks.test(plan, stress, random))
    return tests


def main(campaigns: int = CAMPAIGNS) -> None:
    options = Options(probability=PROBABILITY, confidence=CONFIDENCE, runout_cycles=RUNOUT_CYCLES)
    print("flanks | broken teeth, % | no answer | bound holds, % | its median distance, % | RMS error, %")
    for seed, (name, flanks) in enumerate(MATERIALS.items()):
        random = np.random.default_rng(seed)
        logs = [campaign(flanks, random) for _ in range(campaigns)]
        answers = [found for log in logs if not isinstance(found := pitting_curve(log, options).asked, Refusal)]
        estimate, bound = np.array([(found.strength, found.lower_bound) for found in answers]).T / flanks.strength - 1
        broken = np.mean([bool(test.mode) for log in logs for test in log])
        figures = (np.sum(bound <= 0) / campaigns, -np.median(bound), np.sqrt(np.mean(estimate**2)))
        shown = " | ".join(f"{100 * figure:.1f}" for figure in figures)
        print(f"{name} | {100 * broken:.0f} | {campaigns - len(answers)} | {shown}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
