import json

import pytest

from campaigns.cli import main

REHEARSE = "plan rehearse --expected-limit 400 --expected-sd 20 --campaigns 100"


@pytest.fixture
def runout(capsys):
    def run(command, *more):
        status = main([*command.split(), *map(str, more)])
        printed = capsys.readouterr()
        return status, " ".join((printed.out + printed.err).split())

    return run


@pytest.fixture
def results(tmp_path):
    path = tmp_path / "results.csv"
    path.write_text("specimen,stress,cycles,outcome\n1,300,900000,failure\n2,290,10000000,runout\n")
    return path


def test_next_tells_the_level_or_the_end(runout, results):
    assert "Test the next specimen at 300 MPa" in runout("next staircase --first 300 --step 10", results)[1]
    ended = json.loads(runout("next staircase --first 300 --step 10 --specimens 2 --json", results)[1])
    assert (ended["stress"], ended["complete"]) == (None, True)


def test_next_keeps_to_what_the_rig_can_set(runout, results):
    _, printed = runout("next adaptive --expected-limit 300 --expected-sd 15 --resolution 7 --json", results)
    assert json.loads(printed)["stress"] % 7 == 0


def test_the_cheapest_plan_that_is_precise_enough_is_recommended(runout):
    command = f"{REHEARSE} --methods life --specimens 4 16 64 --wanted-error"
    plans = json.loads(runout(command, 0.12, "--json")[1])["plans"]
    assert [plan["typical"]["accuracy"]["rms_error"] <= 0.12 for plan in plans] == [False, True, True]
    assert [plan["recommended"] for plan in plans] == [False, True, False]
    assert "No plan reaches an error of 0.001 in lg N" in runout(command, 0.001)[1]


def test_the_fewest_specimens_are_found_for_a_share_and_in_any_unit(runout):
    command = f"{REHEARSE} --methods life --unit kN --within 0.4"
    [plan] = json.loads(runout(command, "--json")[1])["plans"]
    assert (plan["recommended"], plan["typical"]["within"] <= 0.4, plan["campaign"]["unit"]) == (True, True, "kN")
    assert "MPa" not in runout(command)[1]


def test_a_hopeless_plan_is_not_recommended(runout):
    status, printed = runout(f"{REHEARSE} --methods sn --levels 100 120 --specimens 6")
    assert status == 0
    assert "None of these plans can be relied on" in printed
    assert "100 % of the campaigns give no estimate" in printed


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("plan sample-size --variation 0.08 --mean-error 0", "mean error must be a number above zero"),
        ("plan precision --variation 0.08 --specimens 1", "one specimen shows no scatter"),
        ("plan notches --notches 2", "Give the scatter"),
        ("plan notches --sd-lg 0.2 --hours-per-day 25", "24 hours a day"),
        (f"{REHEARSE} --probability 1", "probability must lie between 0 and 1"),
        (f"{REHEARSE} --wanted-error 0", "wanted error must be a number above zero"),
        (f"{REHEARSE} --within 3", "allowed error must lie between 0 and 1"),
        (f"{REHEARSE} --within 0.03 --wanted-error 9", "not for both"),
        (f"{REHEARSE} --methods gear-full --unit kN", "no loads in kN"),
        (f"{REHEARSE} --methods sn --specimens 3", "3 specimens cannot cover 4 levels"),
        (f"{REHEARSE} --methods sn --at-cycles 1e8", "cannot give a strength at a longer life"),
        (f"{REHEARSE} --methods life --stress 350", "no such life"),
        (f"{REHEARSE} --methods gear-standard", "tensile strength"),
        (f"{REHEARSE} --specimens 5 6 7 8 9", "at most 8 plans"),
        (f"{REHEARSE} --specimens 500", "2 to 200 specimens"),
    ],
)
def test_an_impossible_wish_exits_2_with_its_cause(runout, command, cause):
    status, printed = runout(command)
    assert status == 2
    assert cause in printed
