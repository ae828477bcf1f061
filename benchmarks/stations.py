"""What several stations cost a staircase and an adaptive plan, and how long their advice takes.

python -m benchmarks.stations [CAMPAIGNS]
"""

import sys
from functools import partial

import numpy as np

from analysis.planning import AssumedMaterial, propose
from analysis.planning.material import TYPICAL
from analysis.planning.rehearsal import score
from benchmarks.timing import seconds, verdict

MATERIAL = AssumedMaterial(expected_limit=400, expected_sd=20)
METHODS = ("staircase", "adaptive")
SIZES = ((16, 1), (16, 4), (30, 1), (30, 4), (30, 8))
"""Specimens and stations."""


def accuracy(method: str, campaigns: int) -> bool:
    met = True
    for specimens, stations in SIZES:
        found = score(propose(method, MATERIAL, specimens=specimens, stations=stations), MATERIAL, campaigns=campaigns)
        assert found.accuracy
        name = f"{method}, {specimens} specimens on {stations}"
        print(f"{name}: error {found.accuracy.rms_error_sd:.2f} sd, {found.rig_days:.1f} days")
        met &= verdict("  the 90 % bound holds", found.accuracy.bound_holds, at_least=0.87)
    return met


def speed(method: str, stations: int) -> bool:
    """The slowest advice at the start, middle and end of a campaign of 60, with all other stations at work."""
    plan, random = propose(method, MATERIAL, specimens=60, stations=stations), np.random.default_rng(0)
    log = plan.simulate(TYPICAL.draw(MATERIAL, random.random((1, 2))), random.standard_normal((1, 60)))
    results, levels = log.observations(0), log.stress[0].tolist()
    slowest = max(
        seconds(partial(plan.advise, results[:done], levels[done : done + stations - 1]), rounds=2)
        for done in (0, 20, 60 - stations)
    )
    return verdict(f"{method} on {stations} stations: advice, s", slowest, at_most=0.3)


def main(campaigns: int = 1000) -> bool:
    met = [speed(method, stations) for method in METHODS for stations in (4, 20)]
    return all([*met, *(accuracy(method, campaigns) for method in METHODS)])


if __name__ == "__main__":
    sys.exit(0 if main(*map(int, sys.argv[1:])) else 1)
