"""Every acceptance case, through the command line. Each case names the source of its expected values."""

import io
import json
import math
import re
import sys

import pytest

from campaigns.cli import main
from tests.support.cases import SHARED, needs_cases

FILES = [SHARED / "cases" / name for name in ("expected.json", "field.json")]
CASES = [
    case
    for path in FILES
    for case in (json.loads(path.read_text(encoding="utf-8")) if path.exists() else [{"name": "absent"}])
]
LAB = SHARED / "cases" / "lab.json"
CASES += [
    case
    for case in (json.loads(LAB.read_text(encoding="utf-8")) if LAB.exists() else [])
    if case["name"].startswith(("reading:", "spectra:", "sure:", "variants:"))
]


def assert_matches(found, wanted, tolerance, place):
    if wanted == "*":
        assert found, place
    elif isinstance(wanted, list):
        for index, (item, wanted_item) in enumerate(zip(found, wanted, strict=True)):
            assert_matches(item, wanted_item, tolerance, f"{place}.{index}")
    elif isinstance(wanted, dict) and "between" in wanted:
        assert wanted["between"][0] <= found <= wanted["between"][1], place
    elif isinstance(wanted, dict) and "count" in wanted:
        assert len(found) == wanted["count"], place
    elif isinstance(wanted, dict):
        for key, wanted_item in wanted.items():
            assert_matches(found[key], wanted_item, tolerance, f"{place}.{key}")
    elif wanted is None or isinstance(wanted, bool | str):
        assert found == wanted, place
    else:
        assert math.isclose(found, wanted, rel_tol=tolerance, abs_tol=1e-9), f"{place} is {found}, not {wanted}"


@needs_cases
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_acceptance_case(case, monkeypatch, capsys):
    def run(*options):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(case.get("stdin", "").encode())))
        return main([*case["run"].split(), *options]), capsys.readouterr()

    monkeypatch.chdir(SHARED)
    status, printed = run("--json")
    if "refuse" in case and (status or "expect" not in case):  # With both, either is right.
        assert status == 2
        assert re.search(case["refuse"], printed.err, re.IGNORECASE)
        return
    assert status == 0, printed.err
    answer = json.loads(printed.out, parse_constant=pytest.fail)
    for path, wanted in case.get("expect", {}).items():
        found = answer
        for key in path.split("."):
            found = found[int(key) if isinstance(found, list) else key]
        assert_matches(found, wanted, case.get("rel", 1e-4), path)
    if "says" in case or "never_says" in case:
        words = " ".join("".join(run()[1]).split())
        assert re.search(case.get("says", ""), words, re.IGNORECASE)
        assert "never_says" not in case or not re.search(case["never_says"], words, re.IGNORECASE)
