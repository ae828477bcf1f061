"""The tests of the fit: false alarms and power; and how often the bounds of a mixture and of competing risks hold.

    python -m benchmarks.populations level | mixture | curve | causes

Prints Markdown, in per cent.
"""

import sys
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from analysis import Observation, Outcome, Refusal
from analysis.curves import fit_curve
from analysis.curves.whole.checks import MISFIT, curve_misfit
from analysis.errors import attempt
from analysis.kernel.families import Floats
from analysis.life import design_life
from analysis.life.distribution import one_level
from analysis.populations import risks
from analysis.populations.causes import causes_of
from analysis.populations.groups import two_branches
from analysis.populations.level import examine_level, lg_lives, mixture_life
from analysis.populations.mixture import fit_mixture
from benchmarks import simulated
from benchmarks.one_curve import campaign, row
from benchmarks.simulated import LIMIT, MATERIALS, Material, as_observations, true_strength

SIZES = (15, 30, 60)
Law = Callable[[np.random.Generator, int], Floats]


def lognormal(random: np.random.Generator, n: int) -> Floats:
    return 10 ** random.normal(5, 0.2, n)


def weibull(random: np.random.Generator, n: int) -> Floats:
    return 1e5 * random.weibull(2, n)


def mixed(share: float, factor: float, law: Law = lognormal) -> Law:
    return lambda random, n: law(random, n) * np.where(random.random(n) < share, 1, factor)


def at_one_level(lives: Floats, limit: float = 1e12) -> list[Observation]:
    return as_observations(np.full(len(lives), 300.0), lives, limit)


def _inspected(lives: Floats) -> list[Observation]:
    counts = 1.5 ** np.ceil(np.log(lives) / np.log(1.5))
    return [Observation(300, count, Outcome.FAILURE, intact_cycles=count / 1.5) for count in counts]


RECORDS: dict[str, Callable[[Law, np.random.Generator, int], list[Observation]]] = {
    "complete": lambda law, random, n: at_one_level(law(random, n)),
    "a third run out": lambda law, random, n: at_one_level(law(random, n), 1.13e5),
    "suspended at random": lambda law, random, n: [
        Observation(300, min(life, end), Outcome.FAILURE if life < end else Outcome.SUSPENDED)
        for life, end in zip(law(random, n), 1.5 * law(random, n), strict=True)
    ],
    "inspected": lambda law, random, n: _inspected(law(random, n)),
    "rounded to 20,000": lambda law, random, n: at_one_level(np.ceil(law(random, n) / 2e4) * 2e4),
    "1 and 4 notches": lambda law, random, n: [
        Observation(300, law(random, notches).min(), Outcome.FAILURE, notches) for notches in np.resize([1, 4], n)
    ],
}


def shares(*columns: Sequence[bool]) -> str:
    return " / ".join(f"{100 * np.mean(column):.0f}" for column in columns)


def level(runs: int = 100) -> None:
    row("sound lives: both ruled out", "lognormal", "Weibull")
    random = np.random.default_rng(1)
    for name, record in RECORDS.items():
        found = [
            [[examine_level(record(law, random, n), None).misfits for _ in range(runs)] for n in SIZES]
            for law in (lognormal, weibull)
        ]
        row(name, *(shares(*sizes) for sizes in found))


def mixture(runs: int = 40) -> None:
    row("short share, factor", "both ruled out", "groups named", "the bound holds", "without the mixture")
    random = np.random.default_rng(2)
    for share, factor, part in ((0.3, 20, lognormal), (0.3, 20, weibull), (0.15, 20, lognormal), (0.5, 6, lognormal)):
        law = mixed(share, factor, part)
        truth, sizes = np.quantile(law(random, 400_000), 0.1), []
        for n in SIZES:
            found = []
            for tests in (at_one_level(law(random, n)) for _ in range(runs)):
                seen, single = examine_level(tests, None), design_life(tests)
                life = mixture_life(seen.mixture, probability=0.1, confidence=0.9) if seen.mixture else single
                found.append((seen.misfits, bool(seen.groups), life.lower_bound <= truth, single.lower_bound <= truth))
            sizes.append(list(zip(*found, strict=True)))
        row(f"{share}, {factor}, {part.__name__}", *(shares(*column) for column in zip(*sizes, strict=True)))


def surface_and_interior(random: np.random.Generator, stress: Floats) -> tuple[Floats, Floats]:
    """The surface has a limit near the middle level. Below it an inclusion breaks the specimen, far later."""
    surface = np.where(stress > 350 * np.exp(random.normal(0, 0.03, stress.shape)), 3e4, np.inf) * (stress / 350) ** -9
    return surface * 10 ** random.normal(0, 0.15, stress.shape), simulated.straight(random, stress) / 2


def duplex(random: np.random.Generator, stress: Floats) -> Floats:
    return np.minimum(*surface_and_interior(random, stress))


def two_batches(random: np.random.Generator, stress: Floats) -> Floats:
    return simulated.straight(random, stress) / np.where(random.random(stress.shape) < 0.4, 20, 1)


def alarms(tests: Sequence[Observation], limit: float | None = LIMIT) -> tuple[bool, bool]:
    """Whether two groups are named, and whether the curve is ruled out in either way."""
    if isinstance(fitted := attempt(fit_curve, tests, runout_cycles=limit, draws=1500), Refusal):
        return False, False
    groups, misfit = bool(two_branches(fitted, tests)), curve_misfit(fitted)
    return groups, groups or bool(misfit and misfit.p_value < MISFIT)


def curve(runs: int = 50, materials: Sequence[Material] = (*MATERIALS, duplex, two_batches)) -> None:
    row("material", "groups named", "ruled out")
    random = np.random.default_rng(3)
    for material in materials:
        found = [list(zip(*(alarms(campaign(material, n, random)) for _ in range(runs)), strict=True)) for n in SIZES]
        row(material.__name__, *(shares(*column) for column in zip(*found, strict=True)))


def causes(runs: int = 60) -> None:
    row("30 specimens", "series with two causes", "the bound of all together holds")
    random, stress = np.random.default_rng(4), np.resize(simulated.LEVELS, 30)
    held = []
    for _ in range(runs):
        if found := causes_of(_with_origins(stress, *surface_and_interior(random, stress)), LIMIT):
            fits = [attempt(fit_curve, cause.tests, runout_cycles=LIMIT, draws=4000) for cause in found.causes]
            if len(curves := [fit.posterior for fit in fits if not isinstance(fit, Refusal)]) == 2:
                held.append([_holds([risks.CurveRisk(c, life) for c in curves], life) for life in (2e4, 3e5, 5e6)])
    row("curve, at 20,000 / 300,000 / 5,000,000 cycles", len(held), shares(*zip(*held, strict=True)))
    defect: Law = lambda random, n: np.where(random.random(n) < 0.3, lognormal(random, n) / 10, np.inf)  # noqa: E731
    for name, other in (("overlapping causes", weibull), ("a defect in 30 %", defect)):
        truth, holds = np.quantile(np.minimum(lognormal(random, 400_000), other(random, 400_000)), 0.1), []
        for _ in range(runs):
            if found := causes_of(_with_origins(np.full(30, 300.0), lognormal(random, 30), other(random, 30)), None):
                parts = [fit_mixture(one_level(c.tests, None), [lg_lives(c.failures)]) for c in found.causes]
                holds.append((risks.lower_bound(parts, 1e5, 0.1, 0.9) or np.inf) <= truth)
        row(f"one level, {name}", len(holds), shares(holds))


def _holds(at_life: Sequence[risks.Risk], life: float) -> bool:
    return (risks.lower_bound(at_life, 300, 0.1, 0.9) or np.inf) <= true_strength(duplex, life, 0.1)


def _with_origins(stress: Floats, surface: Floats, interior: Floats) -> list[Observation]:
    tests, origins = as_observations(stress, np.minimum(surface, interior)), np.where(surface < interior, "A", "B")
    return [replace(o, origin=str(origin)) if o.failed else o for o, origin in zip(tests, origins, strict=True)]


if __name__ == "__main__":
    {"level": level, "mixture": mixture, "curve": curve, "causes": causes}[sys.argv[1]]()
