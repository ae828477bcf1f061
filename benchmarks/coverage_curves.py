"""How often each bound of the life and S-N fits holds, in seeded simulations of 15 and 30 specimens.

    python -m benchmarks.coverage_curves [PART ...]

Every bound is stated at 90 %, and must hold in at least 87 % of the campaigns that get one. Prints Markdown.
"""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy.special import ndtri

from analysis import NotEstimable, Observation, Outcome, Refusal
from analysis.curves import (
    VaryingScatterLine,
    compare_curves,
    compare_limits,
    fit_least_squares,
    fit_varying_scatter,
)
from analysis.errors import attempt
from analysis.kernel import Distribution, covariate_bound, fit_batch, quantile_bound, scale_bound, slope_bound
from analysis.kernel.families import Floats, standard_quantile
from analysis.life import Interval, compare_lives, compare_samples, design_life, summarise
from benchmarks import simulated
from benchmarks.simulated import LEVELS, as_observations

CONFIDENCE, REQUIRED = 0.9, 0.87
SIZES = (15, 30)
SCALE, SLOPE = 0.2, -9
LAWS: tuple[Distribution, ...] = ("lognormal", "weibull")

Shares = dict[tuple[str, str], float]
"""By case and bound."""
Checks = Iterator[tuple[str, str, Callable[[], bool]]]


def noise(random: np.random.Generator, law: Distribution, shape: tuple[int, ...]) -> Floats:
    return random.normal(size=shape) if law == "lognormal" else -random.gumbel(size=shape)


def held(bound: Callable[..., Floats], truth: Floats | float, *, two_sided: bool = False) -> float:
    lower = bound(confidence=(1 + CONFIDENCE) / 2 if two_sided else CONFIDENCE)
    upper = bound(confidence=(1 - CONFIDENCE) / 2) if two_sided else np.full_like(lower, np.inf)
    given = ~np.isnan(lower + upper)
    return float(((lower <= truth) & (truth <= upper))[given].mean())


def one_level(n: int, campaigns: int = 4000) -> Shares:
    shares = {}
    for law in LAWS:
        for case in ("complete", "20 % run-outs", "50 % run-outs", "stopped when 60 % broke", "2 notches"):
            notches = 2 if case == "2 notches" else 1
            y = SCALE * noise(np.random.default_rng(n), law, (campaigns, n, notches)).min(2)
            stop = {
                "20 % run-outs": SCALE * standard_quantile(law, 0.8),
                "50 % run-outs": SCALE * standard_quantile(law, 0.5),
                "stopped when 60 % broke": np.sort(y)[:, [round(0.6 * n) - 1]],
            }.get(case, np.inf)
            broke = y <= stop
            fit = fit_batch(np.minimum(y, stop), broken=broke, survived=notches - broke, distribution=law)
            row = f"{law}, {case}"
            for p in (0.01, 0.1, 0.5, 0.9):
                bound = partial(quantile_bound, fit, probability=p)
                shares[row, f"{100 * p:g} % life"] = held(bound, SCALE * standard_quantile(law, p))
            centre = partial(quantile_bound, fit, probability=0.5 if law == "lognormal" else 1 - np.exp(-1))
            shares[row, "mean or scale"] = held(centre, 0, two_sided=True)
            shares[row, "deviation or shape"] = held(partial(scale_bound, fit), SCALE, two_sided=True)
    return shares


def lines(n: int, campaigns: int = 4000) -> Shares:
    shares, x = {}, np.log10(np.resize(LEVELS, n) / 300)
    cases = {
        "complete": (np.inf, 1),
        "20 % run-outs": (0, 1),
        "40 % run-outs": (-0.45, 1),
        "1V and 2V, run-outs": (0, 2),
    }
    for law in LAWS:
        for case, (stop, most) in cases.items():
            notches, z = 1 + np.arange(n) % most, noise(np.random.default_rng(n), law, (2, campaigns, n))
            y = SLOPE * x + SCALE * np.where(notches == 2, z.min(0), z[0])
            fit = fit_batch(np.minimum(y, stop), [x], broken=y < stop, survived=notches - (y < stop), distribution=law)
            row, shift = f"{law}, {case}", SCALE * standard_quantile(law, 0.1)
            for name, at in (("lowest", x.min()), ("highest", x.max())):
                bound = partial(quantile_bound, fit, [at], probability=0.1)
                shares[row, f"10 % life, {name} level"] = held(bound, SLOPE * at + shift)
            for p in (0.01, 0.1):
                bound = partial(covariate_bound, fit, -0.5, probability=p)
                shares[row, f"{100 * p:g} % strength"] = held(bound, (-0.5 - SCALE * standard_quantile(law, p)) / SLOPE)
            shares[row, "slope"] = held(partial(slope_bound, fit), SLOPE, two_sided=True)
            shares[row, "deviation"] = held(partial(scale_bound, fit), SCALE, two_sided=True)
    return shares


def repeated(checks: Callable[[np.random.Generator, int], Checks], n: int, campaigns: int) -> Shares:
    random, outcomes = np.random.default_rng(n), defaultdict(list)
    for _ in range(campaigns):
        for case, bound, check in checks(random, n):
            try:
                outcomes[case, bound].append(check())
            except NotEstimable:
                continue
    return {key: float(np.mean(values)) for key, values in outcomes.items()}


def inside(interval: Interval, truth: float) -> bool:
    return interval.lower <= truth <= interval.upper


def exact_checks(random: np.random.Generator, n: int) -> Checks:
    stress = np.resize(LEVELS, n)
    line = fit_least_squares(as_observations(stress, simulated.straight(random, stress), np.inf))
    medians = {s: 1e7 * (s / 300) ** SLOPE for s in (1.0, 290.0, 1e4)}
    yield "least squares", "intercept", lambda: inside(line.intercept_interval(), np.log10(medians[1]))
    yield "least squares", "slope", lambda: inside(line.slope_interval(), SLOPE)
    yield "least squares", "deviation", lambda: inside(line.sd_interval(), SCALE)
    yield "least squares", "band at one level", lambda: inside(line.band(290), medians[290])
    whole = (inside(line.band(s, simultaneous=True), 1e7 * (s / 300) ** SLOPE) for s in np.geomspace(200, 700, 9))
    yield "least squares", "Working–Hotelling band", lambda: all(whole)
    sample = summarise(random.normal(size=n))
    yield "summary", "mean", lambda: inside(sample.mean_interval, 0)
    yield "summary", "deviation", lambda: inside(sample.sd_interval, 1)
    yield "summary", "10 % value", lambda: sample.lower_bound(probability=0.1) <= ndtri(0.1)


def varying_checks(random: np.random.Generator, n: int) -> Checks:
    def true_lives(stress: Floats, z: Floats) -> Floats:
        return 1e7 * (stress / 300) ** SLOPE * 10 ** (SCALE * (stress / 330) ** -2 * z)

    def check(line: VaryingScatterLine, level: float) -> bool:
        """The bound lies under the true life just when the confidence in that life is less than the stated one."""
        life = float(true_lives(np.array(level), standard_quantile(line.distribution, 0.1)))
        return line.confidence_in(level, life, probability=0.1) < CONFIDENCE

    stress = np.resize(LEVELS, n)
    for law in LAWS:
        tests = as_observations(stress, true_lives(stress, noise(random, law, (n,))))
        if not isinstance(line := attempt(fit_varying_scatter, tests, distribution=law), Refusal):
            for name, level in (("middle", 350), ("highest", 460)):
                yield f"{law}, changing scatter", f"10 % life, {name} level", partial(check, line, level)


def recommended_life_checks(random: np.random.Generator, n: int) -> Checks:
    def check(law: Distribution) -> bool:
        tests = as_observations(np.full(n, 300.0), 1e6 * 10 ** (SCALE * noise(random, law, (n,))), 1.5e6)
        return bool(design_life(tests).lower_bound <= 1e6 * 10 ** (SCALE * standard_quantile(law, 0.1)))

    for law in LAWS:
        yield f"recommended life, {law} material", "10 % life", partial(check, law)


def comparison_checks(random: np.random.Generator, n: int) -> Checks:
    """Two series of one material: a test holds when it finds no difference."""

    def staircase() -> list[Observation]:
        level, tests = random.uniform(380, 420), []
        for strength in random.normal(400, 15, n):
            tests.append(Observation(level, None, Outcome.FAILURE if level > strength else Outcome.RUNOUT))
            level += -15 if level > strength else 15
        return tests

    def series(stress: Floats) -> list[list[Observation]]:
        return [as_observations(stress, simulated.straight(random, stress)) for _ in range(2)]

    samples = compare_samples(random.normal(size=n), random.normal(size=n))
    lives, curves = compare_lives(*series(np.full(n, 310.0))), compare_curves(*series(np.resize(LEVELS, n)))
    yield "complete samples", "difference", lambda: inside(samples.difference_interval, 0)
    yield "complete samples", "test of scatter", lambda: samples.variances.p_value >= 0.1
    for case, found in (("lives with run-outs", lives), ("S-N lines with run-outs", curves)):
        yield case, "life ratio", partial(inside, found.life_ratio_interval, 1)
        yield case, "test of position", partial((0.1).__le__, found.position.p_value)
        yield case, "test of scatter", partial((0.1).__le__, found.scatter.p_value)
    yield "S-N lines with run-outs", "test of slope", lambda: curves.slope.p_value >= 0.1
    yield "staircases", "test of position", lambda: compare_limits(staircase(), staircase()).position.p_value >= 0.1


PARTS: dict[str, Callable[[int], Shares]] = {
    "one-level": one_level,
    "lines": lines,
    "exact": partial(repeated, exact_checks, campaigns=2000),
    "varying": partial(repeated, varying_checks, campaigns=1000),
    "life": partial(repeated, recommended_life_checks, campaigns=1000),
    "comparisons": partial(repeated, comparison_checks, campaigns=500),
}


def table(results: list[Shares], required: float = REQUIRED) -> Iterator[str]:
    """A cell gives the per cent for 15 / 30 specimens; those that fall short are bold."""

    def cell(key: tuple[str, str]) -> str:
        marks = ["" if shares[key] >= required else "**" for shares in results]
        return " / ".join(f"{mark}{100 * shares[key]:.1f}{mark}" for mark, shares in zip(marks, results, strict=True))

    cases, bounds = (list(dict.fromkeys(names)) for names in zip(*results[0], strict=True))
    if len(cases) * len(bounds) == len(results[0]):
        rows = [["case", *bounds], *([case, *(cell((case, bound)) for bound in bounds)] for case in cases)]
    else:
        rows = [["case", "bound", "held"], *([*key, cell(key)] for key in results[0])]
    rows.insert(1, ["---"] * len(rows[0]))
    return (f"| {' | '.join(row)} |" for row in rows)


def main(names: list[str]) -> int:
    if unknown := set(names) - set(PARTS):
        sys.exit(f"There is no part {min(unknown)}; choose from {', '.join(PARTS)}.")
    worst = 1.0
    for name in names or PARTS:
        results = [PARTS[name](n) for n in SIZES]
        print(f"\n{name}\n", *table(results), sep="\n", flush=True)
        worst = min(worst, *(min(shares.values()) for shares in results))
    print(f"\nThe worst share is {100 * worst:.1f} %.")
    return int(worst < REQUIRED)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
