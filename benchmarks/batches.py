"""Production checks: the alarms of the control chart, and the intervals of the batches behind it.

python -m benchmarks.batches [chart | products] [RUNS]
"""

import math
import sys

import numpy as np

from analysis.variants import check_batch
from analysis.variants.drift import FEWEST_BATCHES, follow_drift
from benchmarks.simulated import LEVELS, LIMIT, MATERIALS, as_observations

OWN_SD, REFERENCE_SD = 0.02, 0.014


def chart(runs: int = 1000, batches: int = 15) -> None:
    """Normal errors of the strength. The scatter between batches, and the fall with each, are in `OWN_SD`."""
    random = np.random.default_rng(1)
    for between, fall in ((0, 0), (1, 0), (3, 0), (0, 0.5), (1, 0.5)):
        own = random.normal(0, OWN_SD * math.hypot(1, between), (runs, batches))
        shared = random.normal(0, math.hypot(REFERENCE_SD, OWN_SD * between), (runs, 1))
        ratios = np.exp(own - shared - fall * OWN_SD * np.arange(1, batches + 1))
        alarms = np.array([[d.falling for d in follow_drift(row, [OWN_SD] * batches, REFERENCE_SD)] for row in ratios])
        print(
            f"between {between}, fall {fall}: alarms at {alarms[:, FEWEST_BATCHES - 1 :].mean():.1%} of the batches; "
            f"at least one by the 10th in {alarms[:, :10].any(axis=1).mean():.0%} of the products"
        )


def products(runs: int = 30, batches: int = 10) -> None:
    """From lives, each material in turn: a reference of 25, and batches of five that are as good as it."""
    random, rows, alarms = np.random.default_rng(2), [], []
    levels, level = np.tile(LEVELS, 5), np.full(5, LEVELS[3])
    for run in range(runs):
        material = MATERIALS[run % len(MATERIALS)]
        reference = as_observations(levels, material(random, levels))
        lots = [as_observations(level, material(random, level)) for _ in range(batches)]
        checks = [check_batch(reference, lot, runout_cycles=LIMIT) for lot in lots]
        rows += [(c.weaker, c.strength_lower <= 1 <= (c.strength_upper or math.inf), c.scatters_more) for c in checks]
        ratios, sds = [c.strength_ratio or 1 for c in checks], [c.own_sd or 1 for c in checks]
        alarms += [d.falling for d in follow_drift(ratios, sds, checks[0].reference_sd or 1) if d.limit]
    weaker, holds, scatters = np.mean(rows, axis=0)
    print(f"{len(rows)} batches: weaker {weaker:.1%}, the 90 % interval holds {holds:.1%}, more scatter {scatters:.1%}")
    print(f"{len(alarms)} points with a limit: alarms at {np.mean(alarms):.1%}")


if __name__ == "__main__":
    for name in sys.argv[1:2] or ("chart", "products"):
        {"chart": chart, "products": products}[name](*map(int, sys.argv[2:]))
