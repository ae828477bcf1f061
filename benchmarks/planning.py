"""Planning: `python -m benchmarks.planning` for speed and memory, and with `--table` the specimens each method needs.

`--promise` counts how often a plan that was called precise enough is so, on fresh seeds. Times are processor times.
"""

import argparse
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np
from scipy.special import ndtri

from analysis import NotEstimable, Observation
from analysis.limit import dixon_mood
from analysis.planning import Aim, AssumedMaterial, propose
from analysis.planning.estimators import estimates, true_values
from analysis.planning.material import TYPICAL
from analysis.planning.rehearsal import MOST_CAMPAIGNS, score
from analysis.planning.sizing import fewest_specimens
from analysis.procedures import PROCEDURES, Procedure
from analysis.simulation.rig import Campaigns
from benchmarks.timing import duration, seconds, verdict

MATERIAL = AssumedMaterial(expected_limit=700, expected_sd=35)
SIZES = (8, 10, 12, 15, 20, 25, 30, 40, 50, 60, 80)
WANTED_ERRORS_SD = (0.7, 0.6, 0.5, 0.4)
ROUGH = AssumedMaterial(expected_limit=12, expected_sd=1, slope=5, knee_cycles=1e6, notches=2)
PROMISES = (
    ("staircase", MATERIAL, 0.04),
    ("staircase", ROUGH, 0.08),
    ("adaptive", MATERIAL, 0.03),
    ("adaptive", ROUGH, 0.08),
    ("step", MATERIAL, 0.05),
    ("life", MATERIAL, 0.25),
    ("life", ROUGH, 0.3),
    ("static", MATERIAL, 0.04),
    ("sn", MATERIAL, 0.06),
    ("pearls", ROUGH, 0.12),
    ("combined", MATERIAL, 0.08),
)


def plan_of(method: str, specimens: int | None = None) -> Procedure:
    return propose(method, MATERIAL, specimens=specimens, tensile_strength=1600)


def simulated(plan: Procedure, campaigns: int) -> tuple[Campaigns, np.ndarray, np.ndarray]:
    """The campaigns, with each one's true 10 % fatigue limit and true standard deviation."""
    random = np.random.default_rng(0)
    truth = TYPICAL.draw(MATERIAL, random.random((campaigns, 2)))
    log = plan.simulate(truth, random.standard_normal((plan.planned or 0, campaigns)).T)
    return log, truth.strength(0.1, log.runout_cycles), truth.sd[:, 0]


def memory() -> bool:
    """Runs first, so that the peak is the rehearsal's and not a peer's."""
    if sys.platform == "win32":
        print("Peak memory is not measured on Windows.")
        return True
    import resource

    for method, specimens in (("staircase", 30), ("adaptive", 15)):
        score(plan_of(method, specimens), MATERIAL, campaigns=MOST_CAMPAIGNS)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return verdict("Peak MB, with 100,000 staircase and adaptive campaigns", peak / 1e6, at_most=1000)


def advice() -> bool:
    slowest = 0.0
    for method in PROCEDURES.keys() - {"static"}:
        plan = plan_of(method, 60 if method == "gear-full" else 30)
        results = simulated(plan, 1)[0].observations(0)
        worst = max(seconds(partial(plan.advise, results[:done]), rounds=2, least=0.05) for done in (0, 2, 10, -1))
        print(f"Advice, {method}, slowest of four stages: {duration(worst)}")
        slowest = max(slowest, worst)
    return verdict("Slowest advice, ms", 1000 * slowest, at_most=500)


def curves() -> bool:
    whole = seconds(lambda: score(plan_of("whole-curve"), MATERIAL, campaigns=20), rounds=1)
    print(f"A whole-curve campaign of 15, simulated and evaluated: {duration(whole / 20)}")
    ours = seconds(lambda: score(plan_of("sn", 30), MATERIAL, campaigns=1000), rounds=1)
    return verdict("Seconds for 1,000 S-N campaigns of 30", ours, at_most=35)


def dixon_mood_error(specimens: int, campaigns: int) -> float:
    def strength(results: list[Observation]) -> float:
        with suppress(NotEstimable):
            found = dixon_mood(results, step=MATERIAL.expected_sd)
            return found.mean + float(ndtri(0.1)) * found.sd
        return np.nan

    log, true, sd = simulated(plan_of("staircase", specimens), campaigns)
    found = np.array([strength(log.observations(row)) for row in range(campaigns)])
    return float(np.sqrt(np.nanmean(((found - true) / sd) ** 2)))


def rehearsed_error(method: str, specimens: int, campaigns: int) -> float:
    accuracy = score(plan_of(method, specimens), MATERIAL, campaigns=campaigns).accuracy
    return (accuracy and accuracy.rms_error_sd) or np.nan


def needed(error_with: Callable[[int], float]) -> list[str]:
    """The specimens for each wanted error, between the simulated sizes on logarithmic scales."""
    errors: list[float] = []
    while len(errors) < len(SIZES) and min(errors, default=np.inf) > min(WANTED_ERRORS_SD):
        errors.append(min([error_with(SIZES[len(errors)]), *errors]))
    sizes = np.exp(np.interp(-np.log(WANTED_ERRORS_SD), -np.log(errors), np.log(SIZES[: len(errors)])))
    return [
        f"over {SIZES[-1]}" if wanted < errors[-1] else f"{SIZES[0]} or fewer" if wanted >= errors[0] else f"{size:.0f}"
        for wanted, size in zip(WANTED_ERRORS_SD, sizes, strict=True)
    ]


def tables(campaigns: int) -> None:
    print("| method |", " | ".join(f"{error}σ" for error in WANTED_ERRORS_SD), "|")
    methods: dict[str, Callable[..., float]] = {
        "staircase, Dixon–Mood": dixon_mood_error,
        "staircase, as Runout evaluates it": partial(rehearsed_error, "staircase"),
        "adaptive": partial(rehearsed_error, "adaptive"),
    }
    for label, error in methods.items():
        print(f"| {label} |", " | ".join(needed(partial(error, campaigns=campaigns))), "|", flush=True)
    print("\n| method | specimens | error | bias | bound holds | no estimate | rig days |")
    for method, procedure in PROCEDURES.items():
        label = procedure.label
        found = score(
            plan_of(method),
            MATERIAL,
            campaigns=campaigns
            if procedure.usual_campaigns == Procedure.usual_campaigns
            else min(procedure.usual_campaigns, campaigns),
        )
        if accuracy := found.accuracy:
            unit, digits = ("in lg N", 2) if method == "life" else ("MPa", 0)
            errors = f"{accuracy.rms_error:.{digits}f} {unit}", f"{accuracy.bias:+.{digits}f} {unit}"
            cells = [*errors, f"{accuracy.bound_holds:.0%}", f"{found.no_estimate:.1%}", f"{found.rig_days:.0f}"]
            print(f"| {label} | {found.specimens:.0f} |", " | ".join(cells), "|", flush=True)


def promise_kept(method: str, material: AssumedMaterial, within: float, seed: int) -> bool:
    procedure, aim = PROCEDURES[method], Aim()
    plan_with = partial(propose, method, material)
    tried = partial(score, material=material, campaigns=procedure.usual_campaigns, seed=seed)
    size, found = fewest_specimens(procedure, lambda n: tried(plan_with(specimens=n)), within, aim.confidence)
    if not found.will_do(within, aim.confidence):
        print(f"{method}: no plan is promised to come within {within:.0%}.")
        return True
    plan, random, kept = plan_with(specimens=size), np.random.default_rng(1000 + seed), []
    for _ in range(2 * procedure.usual_campaigns // 100):
        truth = TYPICAL.draw(material, random.random((100, 2)))
        log = plan.simulate(truth, random.standard_normal((100, size)), material.notches)
        estimate, true = estimates(plan, log, aim)[0], true_values(plan, truth, aim)
        ratio = 10 ** (estimate - true) if plan.finds_life else estimate / true
        kept += (np.abs(ratio - 1).reshape(100, -1).max(axis=1) <= within).tolist()
    label = f"{method} of {size}, within {within:.0%}: per cent of {len(kept)} fresh campaigns"
    return verdict(label, 100 * float(np.mean(kept)), at_least=90)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--table", action="store_true", help="the manual's tables of methods")
    parser.add_argument("--campaigns", type=int, default=2000, help="for each entry of the tables")
    parser.add_argument("--promise", action="store_true", help="whether 9 campaigns in 10 come as close as promised")
    args = parser.parse_args()
    if args.promise:
        kept = [promise_kept(*case, seed) for seed, case in enumerate(PROMISES)]
        return 0 if all(kept) else 1
    if args.table:
        tables(args.campaigns)
        return 0
    met = [memory(), advice(), curves()]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
