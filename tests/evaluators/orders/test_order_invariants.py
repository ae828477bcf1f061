"""The invariants of `test_invariants.py`, for welds, Haigh diagrams, strain-life constants and the named rules."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from analysis import Observation, Outcome
from campaigns.evaluators import Options, evaluate
from campaigns.evaluators.orders.names import RULES
from tests.evaluators.test_invariants import LIMIT, Material, campaign

FURTHER = {
    "weld": {"quantity": "Stress range"},
    "mean-stress": {"quantity": "Stress amplitude", "at_cycles": LIMIT},
    "strain-life": {"quantity": "Stress amplitude", "modulus": 200_000},
}
NAMED = [name for name, rule in RULES.items() if "weld" not in rule.methods]
"""The rules for welds are three figures of the weld's one answer."""


@cache
def results(name):
    random = np.random.default_rng(0)
    if name == "weld":
        lives = {s: 2e6 * (s / 120) ** -3 * 10 ** random.normal(0, 0.1) for s in range(140, 260, 10)}
        return [Observation(stress, life, Outcome.FAILURE) for stress, life in lives.items()]
    if name == "mean-stress":
        shares = {-1: 1, 0: 0.8}
        return [
            replace(o, stress=o.stress * shares[r], stress_ratio=r) for r in shares for o in Material(0).staircase()
        ]
    if name == "strain-life":
        tests = []
        for reversals in np.repeat([300, 2000, 2e4, 1e5], 3):
            stress, life = 1000 * reversals**-0.09, reversals / 2 * 10 ** random.normal(0, 0.1)
            strain = stress / 200_000 + 0.5 * reversals**-0.55
            tests.append(Observation(stress, life, Outcome.FAILURE, strain_amplitude=strain))
        return tests
    return campaign(RULES[name].methods[0], 0)


def answer(name, tests, **options):
    method, more = (name, FURTHER[name]) if name in FURTHER else (RULES[name].methods[0], {"rule": name})
    return evaluate(method, tests, Options(runout_cycles=LIMIT, **more, **options))


@cache
def usual(name):
    return answer(name, results(name))


def figures(name, found):
    """Rows of an estimate and the value that is designed to."""
    numbers = found.numbers
    if name == "weld":
        return np.array([(numbers["fixed_slope"]["strength_50"], v) for v in numbers["characteristic"].values()])
    if name == "mean-stress":
        return np.array([(ratio["amplitude"], ratio["lower_bound"]) for ratio in numbers["ratios"]])
    if name == "strain-life":
        return np.array([(row["life"], row["lower_bound"]) for row in numbers["lives"]])
    return np.array([(numbers["rule"]["strength"], numbers["rule"]["design_value"])])


@pytest.mark.parametrize("name", [*FURTHER, *NAMED])
def test_results_that_say_nothing_change_nothing(name):
    tests = results(name)
    like, lowest, shortest = tests[3], min(o.stress for o in tests), min(o.cycles for o in tests)
    light = {"stress": lowest / 4, "strain_amplitude": like.strain_amplitude and lowest / 4 / 200_000}
    idle = [
        replace(like, cycles=shortest / 50, outcome=Outcome.SUSPENDED),
        replace(like, cycles=LIMIT, outcome=Outcome.RUNOUT, **light),
        replace(like, stress=lowest * 2, cycles=5e5, outcome=Outcome.FAILURE, retested=True),
    ]
    found = answer(name, [*tests[:4], *idle, *tests[4:]])
    assert figures(name, found) == pytest.approx(figures(name, usual(name)), rel=0.005)


@pytest.mark.parametrize("name", ["mean-stress", "strain-life", "hueck", "dixon-mood"])
def test_the_figures_rise_with_probability_and_the_bound_falls_with_confidence(name):
    before = figures(name, usual(name))
    assert (figures(name, answer(name, results(name), probability=0.3)) > before).all()
    if name in FURTHER:
        surer = figures(name, answer(name, results(name), confidence=0.97))
        assert (surer[:, 1] < before[:, 1]).all()


@pytest.mark.parametrize("name", FURTHER)
def test_an_ordinary_extra_result_moves_the_answer_by_less_than_its_uncertainty(name):
    failures = sorted((o for o in results(name) if o.failed), key=lambda o: (o.stress, o.cycles))
    before = figures(name, usual(name))
    after = figures(name, answer(name, [*results(name), failures[len(failures) // 2]]))
    assert (np.abs(after - before).max(axis=1) < 0.6 * (before[:, 0] - before[:, 1])).all()


@pytest.mark.parametrize("name", [*FURTHER, *NAMED])
def test_the_headline_tells_the_numbers(name):
    found = usual(name)
    numbers, headline = found.numbers, found.summary.headline
    promised = {
        "weld": lambda: numbers["recommended"]["strength"],
        "mean-stress": lambda: numbers["sensitivity"],
        "strain-life": lambda: numbers["strain_life"]["sigma_f"],
    }.get(name, lambda: numbers["rule"]["design_value"])()
    told = [float(re.sub(r"\s", "", n)) for n in re.findall(r"\d+(?:\s\d{3})*(?:\.\d+)?", headline)]
    assert any(n == pytest.approx(promised, rel=0.006, abs=0.005) for n in told), headline
    estimates, design_values = figures(name, found).T
    assert (design_values > 0).all()
    assert (design_values <= estimates).all()
