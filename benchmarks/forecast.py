"""The forecast's 90 % date against simulated truth, and its speed: `python -m benchmarks.forecast [CAMPAIGNS]`.

The truth shares no code with the forecast but the procedures' advice. Its materials have a normal fatigue limit and
lognormal lives above it, which is none of the fitted curves; the plans' guesses miss; and a plain loop keeps the clock.
"""

import math
import sys
import time
from typing import Any

import numpy as np

from analysis import Observation, Outcome, procedures
from analysis.forecast.lives import remaining_tests
from analysis.forecast.queues import Floor, Machine, Queue, Simulation, reached_by
from benchmarks.timing import duration, verdict

LIMIT, FUTURES = 1e7, 199
SHIFTS = [(24.0 * day + 8, 24.0 * day + 16) for day in range(1095) if day % 7 < 5]
PLANS: dict[str, procedures.Procedure] = {
    "staircase": procedures.Staircase(first=300, step=15, specimens=15, runout_cycles=LIMIT),
    "S-N": procedures.FixedLevels(levels=[320, 360, 400, 450], counts=[4] * 4, runout_cycles=LIMIT),
    "life": procedures.LifeTest(stress=380, specimens=12, runout_cycles=LIMIT),
    "adaptive": procedures.Adaptive(expected_limit=300, expected_sd=15, runout_cycles=LIMIT),
    "whole curve": procedures.WholeCurve(expected_limit=300, specimens=12),
}


def true_campaign(plan: procedures.Procedure, rng: np.random.Generator) -> list[Observation]:
    limit, slope, knee = 300 * rng.uniform(0.88, 1.12), rng.uniform(5, 12), 10 ** rng.uniform(5.8, 6.5)
    sd, sd_lg = limit * rng.uniform(0.03, 0.08), rng.uniform(0.1, 0.25)
    results: list[Observation] = []
    while stress := plan.advise(results).stress:
        life = knee * (stress / limit) ** -slope * 10 ** rng.normal(0, sd_lg)
        broke = stress > rng.normal(limit, sd) and life < LIMIT
        results.append(
            Observation(stress, round(life) if broke else LIMIT, Outcome.FAILURE if broke else Outcome.RUNOUT)
        )
    return results


def true_end(results: list[Observation], speed: float) -> float:
    now = 8.0
    for result in results:
        now += 1 + (result.cycles or 0) / speed
        while not (now // 24 % 7 < 5 and 8 <= now % 24 < 16):
            now = math.floor(now) + 1
    return now


def coverage(name: str, campaigns: int) -> bool:
    """Each campaign is forecast once, from a random point of its course, the very start included."""
    plan, rng, kept = PLANS[name], np.random.default_rng(2027), []
    for _ in range(campaigns):
        results, speed = true_campaign(plan, rng), 3600 * rng.uniform(20, 120)
        done = int(rng.integers(len(results) - 1))
        tests = remaining_tests(plan, results[:done], futures=FUTURES, rng=rng)
        ends = Simulation(Floor({0: Machine(speed)}, SHIFTS), [Queue(0, [0], tests)]).ends()
        kept.append([true_end(results[done:], speed) <= reached_by(ends, share)[0] + 1e-6 for share in (0.5, 0.9)])
    likely, safe = np.mean(kept, axis=0)
    print(f"{name}, {campaigns} campaigns: {likely:.0%} ended by the likely end")
    return verdict("  by the 90 % end", safe, at_least=round(0.9 - 2 * math.sqrt(0.09 / campaigns), 3))


def speed() -> bool:
    """The whole job, from the database on, in a lab of its own: 20 rigs, and 50 campaigns with five results each."""
    import os
    import tempfile

    from campaigns.base.startup import load_django

    with tempfile.TemporaryDirectory() as home:
        os.environ.update(RUNOUT_HOME=home, DATABASE_URL="", REDIS_URL="")
        load_django()
        from django.core.management import call_command
        from django.db import connection, transaction

        from campaigns.workflow.week.forecast import forecast_answer
        from tests.support.lab import Lab

        call_command("migrate", verbosity=0)
        with transaction.atomic():
            lab: Any = Lab()
            rigs, kinds = [lab.rig() for _ in range(20)], ("staircase", "sn", "life", "adaptive", "combined")
            for number in range(50):
                kind = "whole-curve" if number % 11 == 0 else kinds[number % 5]
                campaign = lab.campaign(kind, stock=5, rigs=[rigs[number % 20], rigs[(number + 1) % 20]])
                for test in range(5):
                    run = lab.start(campaign)
                    lab.log(run, cycles=round((2e6 + 1e5 * test) * (run.stress / 300) ** -8))
            start = time.process_time()
            forecast_answer()
            spent = time.process_time() - start
            transaction.set_rollback(True)
        connection.close()
    print(f"20 rigs and 50 campaigns: {duration(spent)}")
    return verdict("  over the aim of about 5 s", spent / 5, at_most=1.5)


if __name__ == "__main__":
    size = int(sys.argv[1]) if sys.argv[1:] else 200
    met = [speed(), *(coverage(name, size // 5 if name == "whole curve" else size) for name in PLANS)]
    sys.exit(not all(met))
