"""Every acceptance case, through the command line. Each case names the source of its expected values."""

import io
import json
import math
import sys

import pytest

from campaigns.cli import main
from tests.support.cases import SHARED, needs_cases

EXPECTED = SHARED / "cases" / "expected.json"
CASES = json.loads(EXPECTED.read_text(encoding="utf-8")) if EXPECTED.exists() else [{"name": "absent"}]


def assert_matches(found, wanted, tolerance, place):
    if wanted == "*":
        assert found, place
    elif isinstance(wanted, list):
        for index, (item, wanted_item) in enumerate(zip(found, wanted, strict=True)):
            assert_matches(item, wanted_item, tolerance, f"{place}.{index}")
    elif isinstance(wanted, dict):
        for key, wanted_item in wanted.items():
            assert_matches(found[key], wanted_item, tolerance, f"{place}.{key}")
    elif isinstance(wanted, bool | str):
        assert found == wanted, place
    else:
        assert math.isclose(found, wanted, rel_tol=tolerance, abs_tol=1e-9), f"{place} is {found}, not {wanted}"


@needs_cases
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_acceptance_case(case, monkeypatch, capsys):
    monkeypatch.chdir(SHARED)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(case.get("stdin", "").encode())))
    status = main([*case["run"].split(), "--json"])
    printed = capsys.readouterr()
    if "refuse" in case:
        assert status == 2
        assert case["refuse"] in printed.err.lower()
        return
    assert status == 0, printed.err
    answer = json.loads(printed.out, parse_constant=pytest.fail)
    for path, wanted in case["expect"].items():
        found = answer
        for key in path.split("."):
            found = found[int(key) if isinstance(found, list) else key]
        assert_matches(found, wanted, case.get("rel", 1e-4), path)
