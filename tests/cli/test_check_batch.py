import json

import pytest

from campaigns.cli import main
from tests.support.products import REFERENCE, on_the_line


@pytest.fixture
def files(tmp_path):
    def write(name, results, stress="stress"):
        rows = [f"{o.stress},{o.cycles:.0f},{o.outcome}" for o in results]
        (tmp_path / name).write_text("\n".join([f"{stress},cycles,outcome", *rows]))
        return str(tmp_path / name)

    return write


def test_a_comparison_with_one_level_answers_as_the_check_of_a_batch(files, capsys):
    assert main(["compare", files("released.csv", REFERENCE), files("lot.csv", on_the_line([400], 1 / 3))]) == 0
    assert capsys.readouterr().out.startswith("The batch is weaker than the reference released.")


def test_a_third_of_the_life_is_weaker(files, capsys):
    command = ["check-batch", files("released.csv", REFERENCE), files("lot.csv", on_the_line([400], 1 / 3))]
    assert main([*command, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["weaker"] is True
    assert (found["life_ratio"], found["strength_ratio"]) == pytest.approx((1 / 3, 3 ** (-1 / 6)), rel=0.05)
    assert main(command) == 0
    assert capsys.readouterr().out.startswith("The batch is weaker than the reference released.")


def test_other_units_and_a_reference_without_a_curve_are_refused(files, capsys):
    lot = files("lot.csv", on_the_line([400]))
    assert main(["check-batch", files("force.csv", REFERENCE, "force [kN]"), lot]) == 2
    assert "in kN, but the second in MPa" in capsys.readouterr().err
    assert main(["check-batch", lot, lot]) == 2
    assert "The reference gives no S-N curve" in capsys.readouterr().err
