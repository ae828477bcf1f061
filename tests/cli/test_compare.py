import json

import numpy as np
import pytest
from scipy import stats

from campaigns.cli import main

LIVES = {"old": [91_000, 120_000, 143_000, 180_000], "new": [210_000, 260_000, 333_000, 410_000, 298_000]}


@pytest.fixture
def files(tmp_path):
    for name, lives in LIVES.items():
        (tmp_path / f"{name}.csv").write_text("cycles,outcome\n" + "".join(f"{n},failure\n" for n in lives))
    return [str(tmp_path / f"{name}.csv") for name in LIVES]


def test_two_files_get_scipys_welch_test(files, capsys):
    assert main(["compare", *files, "--json"]) == 0
    numbers = json.loads(capsys.readouterr().out)
    assert numbers["names"] == ["old", "new"]
    welch = stats.ttest_ind(*map(np.log, LIVES.values()), equal_var=False)
    assert numbers["recommended"]["p_value"] == pytest.approx(welch.pvalue)


def test_each_series_can_have_its_own_notches(files, capsys):
    assert main(["compare", files[0], files[0], "--notches", "1", "2", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["lives"]["life_ratio"] > 1.05


def test_a_bad_file_is_named(files, tmp_path, capsys):
    (tmp_path / "bad.csv").write_text("cycles,outcome\n-5,failure\n")
    assert main(["compare", files[0], str(tmp_path / "bad.csv")]) == 2
    assert "bad.csv" in capsys.readouterr().err
