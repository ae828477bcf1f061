"""Every method has a design value that can be seen to move. Results that are all 3 % better must raise it by 3 %."""

from dataclasses import replace

import pytest

from analysis.plain import plain
from campaigns.evaluators import Options, evaluate
from campaigns.evaluators.gist import Move, gist_of
from tests.evaluators.test_every_method import LIMIT, OF_ONE_SERIES, sound_results


def gist(method, results, **options):
    answer = evaluate(method, results, Options(runout_cycles=LIMIT, **options))
    return gist_of(answer.summary.headline, plain(answer.numbers))


@pytest.mark.parametrize(
    ("method", "options"),
    [
        *((method, {}) for method in OF_ONE_SERIES),
        ("mean-stress", {"quantity": "Stress amplitude"}),
        ("sn", {"rule": "string-of-pearls"}),
    ],
)
def test_better_results_raise_the_design_value_alike(method, options):
    results, name = sound_results(method), "cycles" if method == "life" else "stress"
    if method == "mean-stress":
        results = [replace(o, stress=o.stress * f, stress_ratio=r) for r, f in ((-1, 1), (0, 0.8)) for o in results]
    better = [replace(one, **{name: getattr(one, name) * 1.03}) for one in results]
    before, now = gist(method, results, **options), gist(method, better, **options)
    assert Move(before, now).rise == pytest.approx(1.03, abs=0.005)
    assert (Move(before, now).claims_more, Move(now, before).claims_more) == (True, False)
