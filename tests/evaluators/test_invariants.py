"""What must hold for every evaluator on any sound campaign. Each seed draws a material and its results."""

import re
from dataclasses import fields, replace
from functools import cache

import numpy as np
import pytest

from analysis import Observation, Outcome, procedures
from analysis.plain import plain
from campaigns.evaluators import Options, evaluate

LIMIT = 3e6
METHODS = ["staircase", "adaptive", "life", "static", "sn", "combined", "gear", "gear-standard"]
OVER_LIFE = ["sn", "combined"]
SEEDS = {method: range(1 if method in (*OVER_LIFE, "gear") else 3) for method in METHODS}
"""The curves take far longer than the rest."""


class Material:
    """Each specimen has its own line, which meets its strength at the knee."""

    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.limit, self.slope, self.knee, self.sd = self.random.uniform((500, 6, 8e5, 0.03), (700, 11, 2e6, 0.06))

    def test(self, stress):
        strength, factor = self.limit * np.exp(self.random.normal(0, self.sd)), 10 ** self.random.normal(0, 0.1)
        life = round(self.knee * (strength / stress) ** self.slope * factor)
        if stress > strength and life < LIMIT:
            return Observation(float(stress), float(life), Outcome.FAILURE)
        return Observation(float(stress), LIMIT, Outcome.RUNOUT)

    def at(self, *shares, each):
        return [self.test(round(self.limit * share)) for share in shares for _ in range(each)]

    def follow(self, plan):
        tests = []
        while stress := plan.advise(tests).stress:
            tests.append(self.test(stress))
        return tests

    def staircase(self):
        tests, stress = [], round(self.limit * 1.03)
        for _ in range(17):
            tests.append(self.test(stress))
            stress += -25 if tests[-1].failed else 25
        return tests


@cache
def campaign(method, seed):
    material = Material(seed)
    return {
        "staircase": material.staircase,
        "adaptive": lambda: material.follow(procedures.Adaptive(expected_limit=600, expected_sd=30, specimens=18)),
        "life": lambda: material.at(1.3, each=14),
        "static": lambda: [Observation(s, None, Outcome.FAILURE) for s in material.random.normal(900, 25, 12).round()],
        "sn": lambda: material.at(1.6, 1.35, 1.15, 1.03, 0.97, each=4),
        "combined": lambda: material.at(1.6, 1.4, 1.2, each=3) + material.staircase(),
        "gear": lambda: material.at(0.95, 1, 1.25, 1.5, 1.75, each=7),
        "gear-standard": lambda: material.follow(procedures.StandardGear(tensile_strength=1400)),
    }[method]()


def answer(method, tests, **options):
    return evaluate(method, tests, Options(runout_cycles=None if method == "static" else LIMIT, **options))


@cache
def usual(method, seed):
    return answer(method, campaign(method, seed))


def figures(found):
    """The recommended estimate and its lower bound."""
    block = found.numbers["recommended"]
    estimate = next(block[key] for key in ("life", "strength", "strength_1", "strength_50") if key in block)
    return np.array([estimate, block["lower_bound"]])


def findings(found):
    """The caveats that speak of the material, and not of how the rows were counted."""
    return sorted(re.findall(r"outlier|refute|bend|does not fit|implausible", " ".join(found.summary.caveats)))


every = pytest.mark.parametrize(("method", "seed"), [(method, seed) for method in METHODS for seed in SEEDS[method]])


@every
@pytest.mark.parametrize("kind", ["stopped early", "lightly loaded", "tested again"])
def test_a_result_that_says_nothing_changes_nothing(method, seed, kind):
    tests = campaign(method, seed)
    lowest, shortest = min(o.stress for o in tests), min(o.cycles or 1e5 for o in tests)
    idle = {
        "stopped early": Observation(tests[3].stress, shortest / 50, Outcome.SUSPENDED),
        "lightly loaded": Observation(lowest / 4, LIMIT, Outcome.RUNOUT),
        "tested again": Observation(lowest * 2, 5e5, Outcome.FAILURE, retested=True),
    }[kind]
    found = answer(method, [*tests[:4], idle, *tests[4:]])
    assert figures(found) == pytest.approx(figures(usual(method, seed)), rel=0.005)
    assert findings(found) == findings(usual(method, seed))


@every
def test_estimate_and_bound_rise_with_probability_and_the_bound_falls_with_confidence(method, seed):
    tests = campaign(method, seed)
    estimate, bound = figures(usual(method, seed))
    bolder, surer = (figures(answer(method, tests, confidence=confidence)) for confidence in (0.75, 0.97))
    assert 0 < surer[1] < bound < bolder[1] < estimate
    if method != "gear-standard":
        shares = (0.01, 0.1, 0.5)
        bounds = [answer(method, tests, probability=share).numbers["recommended"] for share in shares]
        for key in {"life", "strength", "lower_bound"} & set(bounds[0]):
            assert bounds[0][key] < bounds[1][key] < bounds[2][key], key


@pytest.mark.parametrize("method", OVER_LIFE)
def test_strength_and_bound_fall_with_life(method):
    curve = [figures(answer(method, campaign(method, 1), at_cycles=n)) for n in (1e5, 1e6, LIMIT)]
    assert (np.diff(curve, axis=0) <= 0).all()


@every
def test_an_ordinary_extra_result_moves_the_answer_by_less_than_its_uncertainty(method, seed):
    tests = campaign(method, seed)
    failures = sorted((o for o in tests if o.failed), key=lambda o: (o.stress, o.cycles))
    before = figures(usual(method, seed))
    after = figures(answer(method, [*tests, failures[len(failures) // 2]]))
    assert np.abs(after - before).max() < 0.6 * (before[0] - before[1])


@every
def test_the_headline_tells_the_numbers_and_agrees_with_the_findings(method, seed):
    found = usual(method, seed)
    summary, (estimate, bound) = found.summary, figures(found)
    told = [float(re.sub(r"\s", "", n)) for n in re.findall(r"\d+(?:\s\d{3})*(?:\.\d+)?", summary.headline)]
    promised = bound if "confidence" in summary.headline else estimate
    assert any(n == pytest.approx(promised, rel=0.006) for n in told), summary.headline
    assert bound < estimate
    assert ("possible outlier" in " ".join(summary.caveats)) >= bool(found.numbers.get("outliers"))
    tiles = " ".join(f"{fact.label} {fact.value} {fact.note}" for fact in summary.facts)
    assert not re.search(r"r\*|[Pp]osterior", f"{summary.headline} {tiles}")


@pytest.mark.parametrize("method", METHODS)
def test_numpy_and_pandas_numbers_work_as_pythons_do(method):
    pd = pytest.importorskip("pandas")
    table = pd.DataFrame([(o.stress, o.cycles, o.outcome.value, 1) for o in campaign(method, 0)]).convert_dtypes()
    tests = [Observation(*(table[column].iloc[row] for column in table)) for row in range(len(table))]
    assert isinstance(table[0].iloc[0], np.generic)
    limit = None if method == "static" else np.int64(LIMIT)
    found = evaluate(method, tests, Options(runout_cycles=limit, confidence=np.float64(0.9), seed=np.int64(0)))
    assert plain(found.summary) == plain(usual(method, 0).summary)


PLANS = [
    procedures.StandardGear(tensile_strength=1400),
    procedures.Adaptive(expected_limit=600, expected_sd=30, specimens=6, runout_cycles=3_000_000),
    procedures.Staircase(first=600, step=25, specimens=8, resolution=1),
    procedures.FullGear(levels=(550, 700, 850, 1000, 1150), counts=(3, 3, 2, 2, 2)),
]


@pytest.mark.parametrize("plan", PLANS, ids=lambda plan: type(plan).__name__)
def test_a_plan_of_numpy_numbers_advises_as_one_of_pythons(plan):
    settings = {f.name: getattr(plan, f.name) for f in fields(plan) if f.init}
    numeric = {name: np.array(value)[()] for name, value in settings.items() if isinstance(value, int | float | tuple)}
    other, tests = replace(plan, **numeric), Material(0).follow(plan)[:8]
    as_numpy = [Observation(np.float32(o.stress), np.int64(o.cycles), o.outcome, np.int64(1)) for o in tests]
    for done in range(len(tests) + 1):
        assert other.advise(as_numpy[:done]) == plan.advise(tests[:done])
