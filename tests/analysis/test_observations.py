import subprocess
import sys

import pytest

from analysis import InputError, Observation, Outcome
from analysis.observations import broke_or_survived, for_life_fits
from analysis.plain import plain
from analysis.wording import exact, number, percent


def outcomes(observations):
    return [observation.outcome for observation in observations]


@pytest.mark.parametrize(
    ("outcome", "cycles", "in_life_fits", "for_the_limit"),
    [
        ("failure", 900_000, ["failure"], ["failure"]),
        ("failure", 10_000_000, ["failure"], ["failure"]),
        ("failure", 10_000_001, ["failure"], ["runout"]),
        ("runout", 10_000_231, ["runout"], ["runout"]),
        ("runout", 9_900_000, ["runout"], ["runout"]),
        ("runout", 9_899_999, ["suspended"], []),
        ("suspended", 20_000, ["suspended"], []),
        ("invalid", 20_000, [], []),
    ],
)
def test_what_a_result_counts_as_under_a_limit(outcome, cycles, in_life_fits, for_the_limit):
    results = [Observation(stress=300, cycles=cycles, outcome=outcome)]
    assert outcomes(for_life_fits(results, 1e7)) == in_life_fits
    assert outcomes(broke_or_survived(results, 1e7)) == for_the_limit


def test_without_a_limit_outcomes_stand_as_written():
    results = [Observation(300, 57_923, Outcome.RUNOUT), Observation(300, 2e8, Outcome.FAILURE)]
    assert broke_or_survived(results) == results


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("stress", -1),
        ("stress", float("nan")),
        ("cycles", 0),
        ("cycles", float("inf")),
        ("outcome", "maybe"),
        ("notches", 0),
        ("broken_notch", 2),
    ],
)
def test_a_senseless_value_is_refused_by_name(field, value):
    with pytest.raises(InputError) as refusal:
        Observation(**{"stress": 300, "cycles": 1000, "outcome": "failure", field: value})
    assert refusal.value.field == field


def test_a_nan_never_reaches_json():
    with pytest.raises(ValueError, match="nan"):
        plain({"mean": [1.0, float("nan")]})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (number(312.54), "312.5"),
        (number(1_254_321, 3), "1 250 000"),
        (number(-0.021349, 3), "−0.0213"),
        (number(9.9996), "10"),
        (exact(10_000_231), "10 000 231"),
        (percent(0.99999), "99.999 %"),
    ],
)
def test_numbers_in_words(text, expected):
    assert text.replace("\N{NO-BREAK SPACE}", " ") == expected


def test_the_library_loads_no_django():
    program = (
        "import analysis, importlib, pkgutil, sys\n"
        "for module in pkgutil.walk_packages(analysis.__path__, 'analysis.'): importlib.import_module(module.name)\n"
        "print(sorted({name.split('.')[0] for name in sys.modules} & {'django', 'campaigns', 'matplotlib', 'scipy'}))"
    )
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert loaded.strip() == "['scipy']"


def test_the_second_test_of_a_run_out_enters_no_fit():
    first, second = Observation(300, 1e7, "runout"), Observation(400, 2e5, "failure", retested=True)
    assert for_life_fits([first, second]) == broke_or_survived([first, second]) == [first]


@pytest.mark.parametrize("earlier", [{"intact_cycles": 2e5}, {"survived_stress": 400}, {"intact_cycles": 0}])
def test_what_a_specimen_survived_lies_before_where_it_broke(earlier):
    with pytest.raises(InputError, match="less than where it broke"):
        Observation(400, 2e5, "failure", **earlier)
