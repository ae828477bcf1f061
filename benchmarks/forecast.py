"""The forecast's 90 % date against simulated truth, and its speed.

python -m benchmarks.forecast [LABS [PLAN…]]
"""

import math
import sys
import time
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from typing import Any

import numpy as np

from analysis import procedures
from analysis.forecast.lives import OpenTest, remaining_tests
from analysis.forecast.queues import Machine, Queue, Simulation, Workshop, reached_by
from benchmarks.forecast_truth import HANDLING_HOURS, Material, Order, next_attended, work_through
from benchmarks.timing import duration, verdict

FUTURES, GUESS, INVALID = 199, 300, 0.05
SHIFTS = [(24.0 * day + 8, 24.0 * day + 16) for day in range(1500) if day % 7 < 5]
USUAL: dict[str, Any] = {"runout_cycles": 1e7}
PLANS: dict[str, procedures.Procedure] = {
    "staircase": procedures.Staircase(first=GUESS, step=15, specimens=15, **USUAL),
    "adaptive": procedures.Adaptive(expected_limit=GUESS, expected_sd=15, **USUAL),
    "step": procedures.StepTest(first=250, step=20, specimens=6, expected_limit=GUESS, expected_sd=15, **USUAL),
    "whole curve": procedures.WholeCurve(expected_limit=GUESS, specimens=12),
    "S-N": procedures.FixedLevels(levels=[320, 360, 400, 450], counts=[4] * 4, **USUAL),
    "combined": procedures.CurveThenStaircase(
        levels=[380, 450], counts=[4, 4], first=GUESS, step=15, staircase_specimens=12, **USUAL
    ),
    "pearls": procedures.Pearls(highest=450, lowest=320, **USUAL),
    "life": procedures.LifeTest(stress=380, specimens=12, **USUAL),
    "standard gear": procedures.StandardGear(tensile_strength=1600),
    "full gear": procedures.FullGear(levels=[630, 700, 850, 1000, 1150], counts=[15, 12, 6, 12, 15]),
}
GEAR_GUESS = 700
SHARED_RIGS = 4
STAGES = {"at the start": 0, "after a third": 1 / 3, "after two thirds": 2 / 3}
MIX = {"staircase": 9, "adaptive": 6, "step": 5, "whole-curve": 6, "sn": 6, "combined": 4, "pearls": 3, "life": 4}
MIX |= {"gear-standard": 6, "gear-full": 1}

Materials = Callable[[float, np.random.Generator], Material]
Lab = tuple[list[Order], list[float], float]
"""Its orders with all their tests, its rigs' cycles an hour, and its share of invalid tests."""


def true_lab(names: Sequence[str], seed: int, material: Materials = Material.near) -> Lab:
    """A campaign alone has one rig. Several have two of four rigs each, and some of their tests are invalid."""
    rng, alone = np.random.default_rng([seed, *map(list(PLANS).index, names)]), len(names) == 1
    speeds = sorted(3600 * rng.uniform(20, 120, 1 if alone else SHARED_RIGS), reverse=True)
    orders = []
    for name in rng.permutation(names):
        rigs = sorted(rng.permutation(len(speeds))[: 1 if name == "full gear" else 2].tolist())
        orders.append(Order(PLANS[name], material(GEAR_GUESS if "gear" in name else GUESS, rng), rigs))
    work_through(orders, speeds, invalid := 0 if alone else INVALID, rng)
    return orders, speeds, invalid


def kept(lab: Lab, now: float, rng: np.random.Generator) -> list[list[bool]]:
    """Of each unfinished order: whether it ends by the likely and by the 90 % end, as they are forecast now."""
    orders, speeds, invalid = lab
    orders, queues = [order for order in orders if order.end > now], []
    for key, order in enumerate(orders):
        under_way = order.open_tests(now)
        counts = [(test.rig, (now - test.loaded - HANDLING_HOURS) * speeds[test.rig]) for test in under_way]
        running = [OpenTest(test.result.stress, count) for test, (_, count) in zip(under_way, counts, strict=True)]
        tests = remaining_tests(order.plan, order.results(now), running, futures=FUTURES, rng=rng)
        queues.append(Queue(key, order.rigs, tests, counts))
    shifts = [(start - now, end - now) for start, end in SHIFTS]
    workshop = Workshop(dict(enumerate(map(Machine, speeds))), shifts, HANDLING_HOURS, invalid)
    ends = Simulation(workshop, queues, int(rng.integers(2**32))).ends()
    dates = zip(reached_by(ends, 0.5), reached_by(ends, 0.9), strict=True) if orders else ()
    return [[order.end - now <= date + 1e-6 for date in own] for order, own in zip(orders, dates, strict=True)]


def moment(lab: Lab, share: float, rng: np.random.Generator) -> float:
    """Within hours of the result that makes this share of those planned. Nothing later has a say in it."""
    logged = sorted(test.logged for order in lab[0] for test in order.tests if order.counts(test))
    done = round(share * sum(order.plan.planned or 0 for order in lab[0]))
    return next_attended(logged[min(done, len(logged)) - 1] + rng.uniform(0, 4)) if done else 0


def coverage(label: str, names: Sequence[str], labs: int, material: Materials) -> np.ndarray:
    """Each lab's forecasts, and how many met either end. The stages are shown, since one could hide another's fault."""
    rng, counts = np.random.default_rng(2027), np.zeros((labs, len(STAGES), 3))
    for seed in range(labs):
        lab = true_lab(names, seed, material)
        for stage, share in enumerate(STAGES.values()):
            counts[seed, stage] = sum((np.array([1, *order]) for order in kept(lab, moment(lab, share, rng), rng)), 0)
    print(f"{label}, in {labs} labs")
    for words, own in (*zip(STAGES, counts.swapaxes(0, 1), strict=True), ("in all", counts.sum(axis=1))):
        likely, safe = (_share(own[:, column], own[:, 0]) for column in (1, 2))
        print(f"  {words}: of {own[:, 0].sum():.0f}, {likely} ended by the likely end, and {safe} by the 90 % end")
    return np.asarray(counts.sum(axis=1))


def holds(names: Sequence[str], labs: int) -> bool:
    """Over both sorts of lab together, since before its results nothing tells the forecast which it is in."""
    sorts = {
        "Steels within 12 % of the guess": Material.near,
        "Rough guesses, a third without a knee": Material.roughly,
    }
    made, _, held = np.concatenate([coverage(label, names, labs, sort) for label, sort in sorts.items()]).T
    print(f"Together, {_share(held, made)} ended by the 90 % end")
    return verdict("  the 90 % end held", held.sum() / made.sum(), at_least=0.85, at_most=0.95)


def _share(held: np.ndarray, made: np.ndarray) -> str:
    """With its standard error by labs, whose campaigns are early or late together."""
    share = held.sum() / made.sum()
    error = np.std(held - share * made, ddof=1) / made.mean() / math.sqrt(len(made))
    return f"{100 * share:.1f} ± {100 * error:.1f} %"


def speed() -> bool:
    """The whole job, from the database on, in a lab of its own: 20 rigs, and 50 campaigns with five results each.

    Every fifth is due in a month, so that causes are sought too.
    """
    import os
    import tempfile

    from campaigns.base.startup import load_django

    with tempfile.TemporaryDirectory() as home:
        os.environ.update(RUNOUT_HOME=home, DATABASE_URL="", REDIS_URL="")
        load_django()
        from django.core.management import call_command
        from django.db import connection, transaction

        from campaigns.workflow.week.forecast import forecast_answer
        from campaigns.workflow.week.services import set_deadline
        from tests.support.lab import Lab

        call_command("migrate", verbosity=0)
        with transaction.atomic():
            lab: Any = Lab()
            rigs, gear_rigs = [lab.rig() for _ in range(16)], [lab.rig(gear=True, frequency_hz=30) for _ in range(4)]
            for number, kind in enumerate(kind for turn in range(10) for kind, n in MIX.items() if turn < n):
                among, limit = (gear_rigs, GEAR_GUESS) if "gear" in kind else (rigs, GUESS)
                own = [among[(number + shift) % len(among)] for shift in range(1 if kind == "gear-full" else 2)]
                campaign = lab.campaign(kind, stock=5, rigs=own)
                if number % 5 == 0:
                    set_deadline(actor=lab.manager, campaign=campaign, due_on=date.today() + timedelta(days=30))
                for test in range(5):
                    run = lab.start(campaign)
                    life = round((1e6 + 1e5 * test) * (run.stress / limit) ** -8)
                    lab.log(run, *(("failure", life) if run.stress > limit else ("runout",)))
            start = time.process_time()
            forecast_answer()
            spent = time.process_time() - start
            transaction.set_rollback(True)
        connection.close()
    print(f"20 rigs and 50 campaigns: {duration(spent)}")
    return verdict("  over the aim of about 5 s", spent / 5, at_most=1.5)


if __name__ == "__main__":
    size, plans = int(sys.argv[1]) if sys.argv[1:] else 20, sys.argv[2:] or list(PLANS)
    sys.exit(not all([holds(plans, size), speed()]))
