"""A finished campaign keeps the evaluation of its release, whose texts have no codes. Its first page is whole too."""

import json
import re
import zipfile

import pytest

from campaigns.evidence.reports.answer import first_page
from campaigns.models import Evaluation
from tests.upgrades.make_fixture import FIXTURES


def stored_evaluations(release):
    with zipfile.ZipFile(FIXTURES / release / "every-kind.zip") as backup:
        names, *rows = map(json.loads, backup.read("tables/campaigns_evaluation.jsonl").splitlines())
    return [Evaluation(**dict(zip(names, row, strict=True))) for row in rows]


@pytest.mark.parametrize("release", ["1.0.0", "1.1.0"])
def test_the_value_to_design_with_is_the_bound_that_it_stored(release):
    methods = set()
    for evaluation in stored_evaluations(release):
        if not (summary := evaluation.load_summary()):
            continue
        design = first_page(summary, evaluation).design
        if design.value != "None":
            methods.add(evaluation.method)
            found = evaluation.numbers["recommended"]
            stated = re.sub(r"[^\d.]", "", design.value)
            assert design.value in summary.headline
            assert "not_estimable" in found or float(stated) == pytest.approx(
                found.get("lower_bound", found.get("strength")), rel=0.01
            )
    assert methods >= {"staircase", "adaptive", "sn", "combined", "life", "static", "gear"}
