"""Lives at one level: how often the recommended bound holds, and how often a sound life is called an outlier."""

from collections.abc import Callable

import numpy as np
from scipy import stats

from analysis import Observation, Outcome, Refusal
from analysis.errors import attempt
from analysis.kernel.families import Floats
from analysis.life import design_life, find_outliers
from benchmarks.timing import verdict

SAMPLES = 400
LAWS = {"lognormal": stats.lognorm(0.5, scale=1e5), "Weibull": stats.weibull_min(1.2, scale=1e5)}


def _tested(lives: Floats, limit: float) -> list[Observation]:
    return [Observation(300, min(n, limit), Outcome.FAILURE if n < limit else Outcome.RUNOUT) for n in lives.tolist()]


def _inspected(lives: Floats, _: float) -> list[Observation]:
    ends = (1.5 ** np.ceil(np.log(lives) / np.log(1.5))).tolist()
    return [Observation(300, end, Outcome.FAILURE, intact_cycles=end / 1.5) for end in ends]


RECORDS: dict[str, tuple[Callable[[Floats, float], list[Observation]], float]] = {
    "all broke": (_tested, 1.0),
    "40 % ran out": (_tested, 0.6),
    "inspected": (_inspected, 1.0),
}


def near_the_limit(random: np.random.Generator) -> None:
    """Some specimens never break."""
    law = LAWS["lognormal"]
    for breaking, share in ((0.85, 0.1), (0.5, 0.1), (0.85, 0.5), (0.6, 0.5)):
        lives = np.where(random.random((SAMPLES, 15)) < breaking, law.rvs((SAMPLES, 15), random_state=random), np.inf)
        found = [attempt(design_life, _tested(row, 1e7), probability=share) for row in lives]
        bounds = np.array([f.lower_bound for f in found if not isinstance(f, Refusal)]) / law.ppf(share / breaking)
        case = f"{breaking:.0%} of 15 break, {share:.0%} life"
        print(f"{case}: holds in {np.mean(bounds <= 1):.0%}, at {np.median(bounds):.2f} of the truth")


def one_level() -> bool:
    """The 90 % bound on the 10 % life holds / an outlier is flagged, in per cent."""
    print("| Lives | Records | 8 specimens | 15 specimens | 30 specimens |")
    random, held, alarms = np.random.default_rng(0), [], []
    for name, law in LAWS.items():
        for records, (observe, broken) in RECORDS.items():
            cells = []
            for specimens in (8, 15, 30):
                lives = law.rvs((SAMPLES, specimens), random_state=random)
                samples = [observe(row, law.ppf(broken)) for row in lives]
                found = [attempt(design_life, sample) for sample in samples]
                held.append(np.mean([f.lower_bound <= law.ppf(0.1) for f in found if not isinstance(f, Refusal)]))
                alarms.append(np.mean([bool(find_outliers(sample)) for sample in samples]))
                cells.append(f"{100 * held[-1]:.0f} / {100 * alarms[-1]:.1f}")
            print(f"| {name} | {records} | {' | '.join(cells)} |", flush=True)
    near_the_limit(random)
    holds = verdict("least share of bounds that hold", float(min(held)), at_least=0.87)
    return verdict("largest share of false alarms", float(max(alarms)), at_most=0.07) and holds
