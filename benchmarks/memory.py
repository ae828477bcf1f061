"""What the lab's memory saves, and what it risks: `python -m benchmarks.memory [LABS]`.

Each simulated lab has finished a series and staircase of 25 on each of three batches. Batches differ by 3 % in their
limit and 15 % in their scatter (standard deviations). The planner's own guesses are as good as in any rehearsal.
"""

import sys
from dataclasses import replace

import numpy as np

from analysis.errors import Refusal, attempt
from analysis.memory import Lesson, Memory, traits_of
from analysis.planning import Aim, AssumedMaterial, propose
from analysis.planning.estimators import estimates, true_values
from analysis.simulation.material import Truth
from benchmarks.timing import verdict

STEEL = AssumedMaterial(expected_limit=400, expected_sd=20, knee_cycles=2e6)
EARLIER, NEW_BATCHES = 3, 10
CASES = {
    "15 specimens, no memory": (15, 0, 1, 1),
    "10 specimens, no memory": (10, 0, 1, 1),
    "10 specimens, three earlier campaigns": (10, 3, 1, 1),
    "10 specimens, one earlier campaign": (10, 1, 1, 1),
    "10, three earlier, batch 10 % weaker": (10, 3, 0.9, 1),
    "10, three earlier, batch 25 % weaker": (10, 3, 0.75, 1),
    "10, three earlier, twice the scatter": (10, 3, 1, 2),
}
"""Specimens, campaigns borrowed from, and the factors on the new batch's limit and scatter."""


def batches(random: np.random.Generator, how_many: int, strength: float = 1, scatter: float = 1) -> Truth:
    limit = STEEL.expected_limit * strength * np.exp(random.normal(0, 0.03, (how_many, 1)))
    variation = STEEL.expected_sd / STEEL.expected_limit * scatter * np.exp(random.normal(0, 0.15, (how_many, 1)))
    return Truth(limit, limit * variation, STEEL.slope, STEEL.knee_cycles)


def lessons_of(random: np.random.Generator) -> list[Lesson]:
    log = propose("combined", STEEL).simulate(batches(random, EARLIER), random.standard_normal((EARLIER, 25)))
    found = [attempt(traits_of, log.observations(row), runout_cycles=1e7, at_cycles=1e7) for row in range(EARLIER)]
    return [Lesson(str(row), traits) for row, traits in enumerate(found) if not isinstance(traits, Refusal)]


def one_lab(lab: int, method: str) -> np.ndarray:
    """By case and new batch: the error in deviations, and the bound's distance below the truth."""
    random = np.random.default_rng([1, lab])
    lessons, found = lessons_of(random), []
    guess = AssumedMaterial(
        expected_limit=STEEL.expected_limit + STEEL.expected_sd * random.uniform(-3, 3),
        expected_sd=STEEL.expected_sd * 2 ** random.uniform(-1, 1),
    )
    for specimens, sources, strength, scatter in CASES.values():
        same = np.random.default_rng([2, lab])
        truth = batches(same, NEW_BATCHES, strength, scatter)
        plan = propose(method, guess if method == "adaptive" else STEEL, specimens=specimens)
        plan = replace(plan, memory=Memory.of(lessons[:sources]) if sources else None)
        estimate, bound = estimates(plan, plan.simulate(truth, same.standard_normal((specimens, NEW_BATCHES)).T), Aim())
        true = true_values(plan, truth, Aim())
        found.append([(estimate - true) / truth.sd[:, 0], (true - bound) / truth.sd[:, 0]])
    return np.array(found)


def table(method: str, labs: int) -> tuple[np.ndarray, np.ndarray]:
    errors, margins = np.concatenate([one_lab(lab, method) for lab in range(labs)], axis=2).transpose(1, 0, 2)
    rms, holds = np.sqrt(np.nanmean(errors**2, axis=1)), (margins >= 0).sum(1) / np.isfinite(margins).sum(1)
    print(f"| {method} plan | error | bound holds | bound under the truth | no estimate |")
    for case, error, held, margin in zip(CASES, rms, holds, margins, strict=True):
        print(f"| {case} | {error:.2f}σ | {held:.0%} | {np.nanmedian(margin):.1f}σ | {np.isnan(margin).mean():.1%} |")
    return rms, holds


def main(labs: int = 100) -> int:
    (rms, holds), (_, on_curve) = table("adaptive", labs), table("sn", labs)
    met = [
        verdict("Error with 10 specimens and memory, in σ", rms[2], at_most=0.52),
        verdict("Share of bounds that hold on a batch 10 % weaker", holds[4], at_least=0.87),
        verdict("The same, on an S-N curve", on_curve[4], at_least=0.87),
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
