"""The forwarding table."""

import re
import subprocess
import sys
from importlib import import_module

import numpy as np
import pytest

from analysis import Observation
from analysis.curves import check_line
from analysis.curves.series import SeriesBatch
from analysis.kernel.lives import lives_of
from analysis.moved import MODULES, NAMES, home_of
from campaigns.evaluators import Options
from tests.support.servers import ROOT


def test_an_old_name_is_the_very_module_of_today_and_leaves_it_its_name():
    for old, today in MODULES.items():
        assert import_module(old) is import_module(today)
        assert import_module(today).__spec__.name == today


def test_a_name_that_left_its_module_is_found_there_still():
    for old, today in NAMES.items():
        (module, _, name), (home, _, new_name) = old.rpartition("."), today.rpartition(".")
        assert getattr(import_module(module), name) is getattr(import_module(home), new_name)


def test_the_code_behind_the_forwarded_names_still_calculates():
    """Without run-outs or a bend, the rule of 1.0.0 is the lognormal line, here by least squares in numpy."""
    from analysis.curves.answers import Question
    from analysis.curves.design_rule import design_strengths
    from campaigns.evaluators.sn_answer import Recommendation

    stress = np.repeat([500.0, 450, 400], 3)
    cycles = 1e5 * (stress / 500) ** -8 * np.tile([0.8, 1, 1.25], 3)
    results = [Observation(*pair, "failure") for pair in zip(stress.tolist(), cycles.tolist(), strict=True)]
    slope, intercept = np.polyfit(np.log10(stress), np.log10(cycles), 1)
    median = 10 ** ((np.log10(3e5) - intercept) / slope)
    answers = design_strengths(SeriesBatch.of(lives_of(results, None, with_stress=True)), Question(3e5, 0.1, 0.9))
    assert answers.strength_50[0] == pytest.approx(median)
    assert answers.lower_bound[0] < answers.strength[0] < median

    told = Recommendation.of(results, Options(at_cycles=3e5))
    assert told.asked.strength_50 == pytest.approx(median, rel=0.02)
    assert "10\N{NO-BREAK SPACE}% strength" in told.headline()
    assert all([told.detail(check_line(results)), told.facts(), told.chart([]).series])
    assert told.caveats() == []


def test_every_form_of_import_works_in_a_new_process_without_django():
    program = """
import sys
import campaigns.evaluators.sn_answer
from analysis import gear_family
import analysis.gear_likelihood
from campaigns.calculators import notch
from campaigns.calculators.part.table import read_part_table
assert campaigns.evaluators.sn_answer.__name__ == "campaigns.evaluators.curves.answer"
assert "django" not in sys.modules
"""
    done = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_a_module_that_left_its_package_is_imported_from_it_still():
    from campaigns.services import signoff

    assert signoff.__name__ == "campaigns.evidence.signoff.services"


def test_what_never_existed_is_refused_under_the_name_that_was_asked_for():
    with pytest.raises(ModuleNotFoundError, match=r"campaigns\.services\.nothing"):
        import_module("campaigns.services.nothing")
    assert not hasattr(import_module("campaigns.celery"), "nothing")


def test_our_own_code_uses_todays_names_so_that_the_floors_can_be_checked():
    sources = [path for package in ("analysis", "campaigns") for path in (ROOT / package).rglob("*.py")]
    pattern = re.compile(r"^ *(?:from|import) ((?:analysis|campaigns)[\w.]*)", re.MULTILINE)
    imported = {name for path in sources for name in pattern.findall(path.read_text(encoding="utf-8"))}
    assert len(imported) > 100
    assert [name for name in imported if home_of(name) != name] == []
