"""The design commands, with values worked by hand or published by Varner."""

import json

import pytest

from campaigns.cli import main

PAIR = "gear-torque --module 3 --teeth 29 37 --shifts 0 0.349 --width 18 --centre-distance 100"
VARNER = "notch --alpha 1.9449 --gradient 0.58231 --slip-layer 0.008451"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "part.csv").write_text("area,stress\n1256,204\n")
    (tmp_path / "tests.csv").write_text(
        "stress,cycles,outcome\n" + "".join(f"100,{n}e5,failure\n" for n in (9, 13, 17))
    )


@pytest.mark.parametrize(
    ("command", "key", "expected", "words"),
    [
        (f"{PAIR} --stress 600 --y-f 1.5 --y-s 2", "torque_nm", 469.8, "469.8 N·m"),
        (f"{PAIR} --stress 300 --y-f 1.5 --y-s 2 --basis-over-correction", "torque_nm", 469.8, "Y_ST = 2"),
        (f"{VARNER} --second-alpha 1.9461 --second-gradient 0.58371", "siebel_stieler", 1.8174, "0.054 %"),
        ("notch --alpha 3 --radius 4 --neuber-length 0.25 --heywood-length 0.25", "neuber", 2.6, "2.25 and 2.6"),
        ("notch --alpha 2 --second-alpha 2.1", "alpha", 2, "not equivalent"),
        ("notch --alpha 1.5 --smooth-limit 400 --notched-limit 250", "measured", 1.6, "exceeds α"),
        (
            "permissible --strength 900 --exponent 8 --safety-factor 1.5 --at-cycles 11718.75",
            "limited",
            1200,
            "600 MPa",
        ),
        (
            "permissible --strength 450 --static-strength 900 --safety-factor 1 --basis-over-correction",
            "static",
            1800,
            "900",
        ),
        ("locati --step 200 2.5e5 --exponent 2 --knee-cycles 1e6", "fatigue_limit", 100, "without scatter"),
        ("weakest-link part.csv --steel 18g2a --probability 0.6321206", "cycles", 1.426e6, "1 430 000"),
        (
            "weakest-link part.csv --steel 18g2a --at-cycles 1.426e6 --tests tests.csv --nominal-stress 100",
            "probability_at_cycles",
            0.63212,
            "Fitted p",
        ),
        (
            "weakest-link part.csv --weibull-scale 204 --weibull-shape 9 --reference-area 1256",
            "failure_probability",
            0.63212,
            "63.2 %",
        ),
    ],
)
def test_the_answer_is_given_in_numbers_and_in_words(capsys, command, key, expected, words):
    assert main([*command.split(), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)[key] == pytest.approx(expected, rel=3e-5)
    assert main(command.split()) == 0
    assert words in " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (f"{PAIR} --stress nan", "stress"),
        ("notch --alpha 2", "material length"),
        ("notch --alpha 2 --slip-layer 0.01", "gradient"),
        (f"{VARNER} --second-alpha 2", "second gradient"),
        ("permissible --strength 900 --safety-factor 1.5", "exponent"),
        ("locati --step 200 1e5 --step 180 1e5 --exponent 7 --knee-cycles 1e6", "step 2"),
        ("weakest-link part.csv --fatigue-limit 204", "--exponent"),
        ("weakest-link part.csv --steel 18g2a --tests tests.csv", "--nominal-stress"),
        ("weakest-link part.csv --steel 18g2a --weibull-scale 200 --weibull-shape 9", "--steel"),
        ("weakest-link absent.csv --steel 18g2a", "absent.csv"),
    ],
)
def test_bad_input_exits_2_with_its_cause(capsys, command, cause):
    assert main(command.split()) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize("command", ["gear-torque", "weakest-link", "notch", "permissible", "locati"])
def test_help_is_printed(capsys, command):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert "--json" in capsys.readouterr().out
