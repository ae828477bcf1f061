"""The comparison fails on what would break a program, and on nothing else."""

import pytest

from tests.promises import commands, python_names, record, routes, store
from tests.promises.offers import breaches, key_paths, terms


def fit(results, confidence=0.9, *, seed=0): ...


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        (lambda results, confidence=0.9, slope=8, *, seed=0, rules=1: 0, []),
        (lambda results=(), confidence=0.9, seed=0: 0, []),
        (lambda results, confidence=0.9: 0, ["fit has lost seed"]),
        (lambda results, confidence=0.9, *, seed=0, rules: 0, ["fit now requires rules"]),
        (lambda results, confidence, *, seed=0: 0, ["fit now requires confidence"]),
        (lambda results, slope=8, confidence=0.9, *, seed=0: 0, ["fit no longer has confidence in position 2"]),
        (lambda results, *, confidence=0.9, seed=0: 0, ["fit no longer has confidence in position 2"]),
        (lambda results, /, confidence=0.9, *, seed=0: 0, ["fit no longer has results in position 1"]),
    ],
)
def test_a_changed_signature(later, expected):
    old, new = ({"fit": terms(**python_names.parameters(function))} for function in (fit, later))
    assert breaches(old, new) == expected


def test_a_removed_name_member_or_module(monkeypatch):
    recorded = python_names.describe(["analysis.curves:fit_censored", "analysis:Observation"]) | {"analysis.old": {}}
    monkeypatch.delattr("analysis.curves.fit_censored")
    monkeypatch.delattr("analysis.Observation.failed")
    assert breaches(recorded, python_names.describe(recorded)) == [
        "analysis.curves:fit_censored is gone",
        "analysis:Observation has lost its member failed",
        "analysis.old is gone",
    ]


def test_a_removed_flag_and_a_newly_required_one():
    today = commands.describe()
    recorded = {"runout locati": terms(has=["--json", "--old"], needs=["--step", "--exponent"])}
    assert breaches(recorded, today) == ["runout locati has lost --old", "runout locati now requires --knee-cycles"]


def test_a_nested_key_that_is_gone_or_no_longer_estimable():
    old = {"rows": [{"stress": 1, "cycles": 2}], "line": {"slope": 8}, "knee": {"not_estimable": "Why."}}
    new = {"rows": [{"stress": 1}], "line": {"not_estimable": "Why."}, "knee": {"cycles": 2}}
    found = breaches(*({"sn": terms(has=key_paths(value))} for value in (old, new)))
    assert found == ["sn has lost line.slope", "sn has lost rows[].cycles"]


@pytest.mark.parametrize(
    ("rig", "expected"),
    [
        ({"properties": {"name": {}, "site": {"properties": {"room": {}}, "required": ["room"]}}}, []),
        ({"properties": {"name": {}}, "required": ["name"]}, ["POST /rigs/ request now requires name"]),
        ({"properties": {}}, ["POST /rigs/ request has lost name", "POST /rigs/ response 201 has lost name"]),
    ],
)
def test_a_changed_field_of_the_api(rig, expected):
    def offer(shape):
        body = {"content": {"application/json": {"schema": {"$ref": "#/components/schemas/Rig"}}}}
        paths = {"/rigs/": {"post": {"requestBody": body, "responses": {"201": body}}}}
        return routes.describe_api({"paths": paths, "components": {"schemas": {"Rig": shape}}})

    assert breaches(offer({"properties": {"name": {}}}), offer(rig)) == expected


def test_a_record_is_never_overwritten(monkeypatch, tmp_path):
    (tmp_path / record.__version__).mkdir()
    monkeypatch.setattr(store, "FOLDER", tmp_path)
    with pytest.raises(SystemExit, match="recorded already"):
        record.main()
