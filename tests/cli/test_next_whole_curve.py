import json

import pytest

from campaigns.cli import main

RESULTS = "stress,cycles,outcome\n600,70000,failure\n450,600000,failure\n390,1e7,runout\n"


@pytest.fixture
def ask(tmp_path, capsys):
    def run(*flags, results=RESULTS):
        (path := tmp_path / "results.csv").write_text(results)
        status = main(["next", "whole-curve", str(path), "--expected-limit", "400", "--json", *flags])
        printed = capsys.readouterr()
        return printed.err if status else json.loads(printed.out)

    return run


def test_open_runs_send_the_next_test_elsewhere(ask):
    alone = ask()["stress"]
    beside = ask("--running", *[str(alone)] * 4)
    assert abs(beside["stress"] / alone - 1) > 0.05
    assert "4 open runs" in beside["reason"]
    assert ask("--specimens", "4", "--running", "500")["status"] == "wait"


def test_a_short_life_that_matters_draws_the_test_upwards(ask):
    assert ask("--lives", "2e4")["stress"] > 550 > 450 > ask("--lives", "1e7")["stress"]


def test_senseless_settings_are_named(ask):
    assert "run-out limit" in ask("--lives", "1e9")
    assert "between 0 and 1" in ask("--precision", "5")
    assert "above zero" in ask("--running", "0")
