"""What holds for every method alike: awkward data is refused in words, and an interval says what it is."""

import json
import re

import numpy as np
import pytest

from analysis import Observation, Outcome
from analysis.plain import plain
from campaigns.evaluators import EVALUATORS, Options, evaluate

LIMIT = 3e6
OF_ONE_SERIES = sorted(set(EVALUATORS) - {"mean-stress", "strain-life"})
"""The other two need further columns, and are tried in `ordered/`."""


def broke(stress, cycles):
    return Observation(stress, cycles, Outcome.FAILURE)


def survived(stress, cycles=LIMIT):
    return Observation(stress, cycles, Outcome.RUNOUT)


NO_OVERLAP = [*(broke(s, n) for s, n in ((400, 5e4), (400, 7e4), (350, 2e5), (350, 3e5))), survived(300), survived(310)]
AWKWARD = {
    "only run-outs": [survived(stress) for stress in (300, 310, 320)],
    "one level": [broke(400, cycles) for cycles in (5e4, 6e4, 8e4, 9e4)],
    "the only failure is the longest life": [survived(300), survived(300), broke(300, 4e6)],
    "no overlap": NO_OVERLAP,
}


def leaves(value, name=""):
    if isinstance(value, dict):
        for key, item in value.items():
            yield from leaves(item, key)
    elif isinstance(value, list):
        for item in value:
            yield from leaves(item, name)
    else:
        yield name, value


def sound_results(method):
    random = np.random.default_rng(1)
    if method == "static":
        return [broke(strength, None) for strength in random.normal(1000, 20, 10)]
    stresses = [400] * 12 if method == "life" else [450, 400, 350] * 5 + [290, 300, 310, 300] * 4
    lives = [1e6 * (stress / 300) ** -8 * 10 ** random.normal(0, 0.15) for stress in stresses]
    return [broke(s, n) if s > random.normal(300, 12) else survived(s) for s, n in zip(stresses, lives, strict=True)]


@pytest.mark.parametrize("method", sorted(set(OF_ONE_SERIES) - {"static"}))
@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_data_gets_reasons_and_no_absurd_number(method, case):
    answer = evaluate(method, AWKWARD[case], Options(runout_cycles=LIMIT))
    json.dumps([answer.numbers, plain(answer.summary)], allow_nan=False)
    reasons = [value for name, value in leaves(answer.numbers) if name == "not_estimable"]
    assert all(len(reason.split()) >= 4 for reason in reasons)
    assert reasons or (method, case) in (("life", "one level"), ("gear-standard", "no overlap"), ("weld", "no overlap"))


def test_the_others_still_report_where_one_method_cannot():
    numbers = evaluate("sn", NO_OVERLAP, Options(runout_cycles=LIMIT)).numbers
    assert 310 < numbers["knee"]["SD"] < 350
    assert "not_estimable" in numbers["random_limit"]
    assert numbers["least_squares"]["slope"] < 0


@pytest.mark.parametrize("method", OF_ONE_SERIES)
def test_an_interval_names_its_method_level_and_sidedness(method):
    answer = evaluate(method, sound_results(method), Options(runout_cycles=LIMIT, confidence=0.95))
    lead = answer.summary  # Its figures stay plain: the detail beside them may name the method.
    facts = [(fact, lead.detail) for fact in lead.facts] + [(f, "") for part in lead.sections for f in part.facts]
    interval = re.compile(r"[−\d][^;]* to [−\d][^;]*;")
    notes = [(f.note, detail) for f, detail in facts if "bound" in f.label or interval.match(f.note)]
    assert notes
    for note, detail in notes:
        assert re.search(r"(one|two)-sided", note), note
        assert re.search(r"95\s%", note), note
        assert re.search(r"Student|chi-square|likelihood|posterior|non-central|tolerance|r\*", note + detail), note
    shares = [value for name, value in leaves(answer.numbers) if re.search(r"(^|_)(p|probability|confidence)$", name)]
    assert shares
    assert all(share is None or 0 <= share <= 1 for share in shares)
