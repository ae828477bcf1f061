"""The calculations that store nothing, with their inputs from the lab's records, through the API."""

import pytest

from campaigns.web.api.parts import ANSWERS
from tests.support.lab import run_jobs

TYPED = {
    "notch": {"alpha": 3, "radius": 4, "neuber_length": 0.25},
    "permissible": {"strength": 900, "exponent": 8, "safety_factor": 1.5},
    "gear-torque": {
        "module": 3,
        "teeth": [29, 37],
        "shifts": [0, 0.349],
        "width": 18,
        "centre_distance": 100,
        "stress": 550,
    },
    "locati": {"stresses": [200], "cycles": [250_000], "exponent": 2, "knee_cycles": 1e6},
}


@pytest.mark.parametrize("route", TYPED)
def test_an_answer_has_the_keys_of_its_schema_and_every_missing_input_is_refused(ask, route):
    assert ask(route, **TYPED[route]).keys() == {*ANSWERS[route], "headline", "caveats", "sources"}
    for absent in TYPED[route]:
        assert ask(route, 400, **{name: value for name, value in TYPED[route].items() if name != absent})["fields"]


def test_y_st_is_applied_once_whichever_basis_the_campaign_used(ask, imported):
    local, over = imported("LOCAL", "gear", scale=2), imported("OVER", "gear", basis_over_correction=True)
    first, second = (ask("permissible", campaign=c.pk, safety_factor=1.25) for c in (local, over))
    assert first["unlimited"] == pytest.approx(local.numbers["recommended"]["strength_1"] / 1.25)
    assert first["exponent"] == local.numbers["recommended"]["m_F"]
    for name in ("unlimited", "static", "sigma_flim"):
        assert second[name] == pytest.approx(first[name], rel=1e-4)
    assert second["sigma_flim"] == over.numbers["recommended"]["sigma_flim_1"]
    assert first["sources"][0]["evaluation"] == local.evaluations.latest("version").pk


def test_the_1_per_cent_value_is_used_whatever_the_campaigns_own_probability(ask, imported):
    usual, other = imported("ONE", "gear", probability=0.01), imported("TEN", "gear", probability=0.1)
    expected = {"lower_bound": usual.numbers["recommended"]["lower_bound"]}
    expected |= {name: usual.numbers[name]["strength_1"] for name in ("recommended", "analytical", "graphical")}
    for method, strength in expected.items():
        answer = ask("permissible", campaign=other.pk, method=method, safety_factor=1)
        assert answer["unlimited"] == pytest.approx(strength)


def test_a_campaign_that_cannot_serve_is_refused_with_the_reason(ask, imported, lab):
    for campaign, reason in (
        (imported("FORCES", "gear", unit="kN"), "in kN"),
        (imported("RANGES", "gear", convention="range"), "not the maximum"),
        (lab.campaign("gear-standard"), "does not exist"),
        (imported("WAITING", "gear", evaluated=False), "being evaluated"),
    ):
        assert reason in ask("permissible", 400, campaign=campaign.pk, safety_factor=1)["fields"]["campaign"][0]


def test_a_value_beside_the_campaign_that_supplies_it_is_refused(ask, imported):
    answer = ask("permissible", 400, campaign=imported("G", "gear").pk, safety_factor=1, basis_over_correction=True)
    assert list(answer["fields"]) == ["basis_over_correction"]


def test_the_torque_of_a_campaign_is_the_setting_that_its_operator_gets(ask, lab):
    plan = {"tensile_strength": 800}
    run = lab.start(campaign := lab.campaign("gear-standard", plan=plan, basis_over_correction=True))
    answer = ask("gear-torque", campaign=campaign.pk, stress=run.stress)
    assert answer["root_stress"] == 2 * run.stress
    assert answer["torque_nm"] == pytest.approx(run.setting["value"], abs=0.5)


@pytest.mark.parametrize("probability", [0.5, 0.1, 0.05])
def test_the_measured_beta_compares_amplitudes_at_one_probability(ask, imported, probability):
    smooth, notched = (
        imported("SMOOTH", "staircase", scale=1.8),
        imported("V", "staircase", scale=2, convention="range"),
    )
    answer = ask("notch", smooth_campaign=smooth.pk, notched_campaign=notched.pk, probability=probability)
    assert answer["measured"] == pytest.approx(1.8, rel=1e-3)
    limit = float(answer["sources"][0]["text"].split("limit of ")[1].split()[0])
    at_10 = smooth.numbers["recommended"]["strength"]
    assert round(limit - at_10) == 0 if probability == 0.1 else (limit > at_10) == (probability > 0.1)


def test_limits_at_different_stress_ratios_give_no_beta(ask, imported):
    smooth, notched = imported("SMOOTH", "staircase"), imported("V", "staircase", stress_ratio=0.1)
    assert "stress ratio" in ask("notch", 400, smooth_campaign=smooth.pk, notched_campaign=notched.pk)["detail"]


def test_a_campaign_of_smooth_bars_is_not_taken_for_the_notched_one(ask, lab):
    campaign = lab.staircase("XOXO")
    run_jobs()
    assert "smooth bars" in ask("notch", 400, smooth_limit=400, notched_campaign=campaign.pk)["detail"]


def test_two_specimen_designs_give_varners_equivalence(ask, lab):
    answer = ask("notch", design=lab.design("1v").pk, second_design=lab.design("2v").pk)
    assert answer["siebel_stieler"] == pytest.approx(1.8174, abs=5e-5)
    assert answer["equivalence"]["second"]["siebel_stieler"] == pytest.approx(1.8184, abs=5e-5)
    assert answer["equivalence"]["equivalent"]


def test_locati_takes_slope_and_knee_from_a_whole_curve_but_not_from_a_line(ask, imported):
    curve, steps = imported("CURVE", "combined"), {"stresses": [300], "cycles": [100_000]}
    k, knee = (curve.numbers["recommended"][name] for name in ("k", "ND"))
    assert ask("locati", campaign=curve.pk, **steps)["fatigue_limit"] == pytest.approx(300 * (1e5 / knee) ** (1 / k))
    assert "no knee" in ask("locati", 400, campaign=imported("LINE", "sn").pk, **steps)["detail"]


@pytest.mark.parametrize("method", ["staircase", "combined"])
def test_the_measured_beta_has_an_interval_that_widens_with_confidence(ask, imported, method):
    both = {"smooth_campaign": imported("S", method, scale=1.8).pk, "notched_campaign": imported("V", method).pk}
    usual, surer = (ask("notch", confidence=confidence, **both)["measured_interval"] for confidence in (0.9, 0.99))
    assert 1.5 < surer["lower"] < usual["lower"] < 1.78 < 1.82 < usual["upper"] < surer["upper"] < 2.2
