"""The forwarding table. That it covers every released name is tested in tests/promises."""

import re
import subprocess
import sys
from importlib import import_module

import pytest

from analysis.moved import MODULES, NAMES, home_of
from tests.support.servers import ROOT


def test_an_old_name_is_the_very_module_of_today_and_leaves_it_its_name():
    for old, today in MODULES.items():
        assert import_module(old) is import_module(today)
        assert import_module(today).__spec__.name == today


def test_a_name_that_left_its_module_is_found_there_still():
    for old, today in NAMES.items():
        (module, _, name), (home, _, new_name) = old.rpartition("."), today.rpartition(".")
        assert getattr(import_module(module), name) is getattr(import_module(home), new_name)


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
