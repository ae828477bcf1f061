import hashlib
import math

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from scipy.stats import norm

from analysis.curves import fit_curve
from campaigns.demo.part import TRUE_P, add_part
from campaigns.models import Attachment, Event, Study
from campaigns.workflow.parts import studies
from tests.support.lab import run_jobs

CHARACTERISTIC = 1 - math.exp(-1)


def table(rows="1256,204"):
    return SimpleUploadedFile("part.csv", f"area,stress\n{rows}\n".encode())


def test_a_study_is_kept_with_its_table_and_can_use_it_again(ask):
    study = ask("weakest-link", file=table(), steel="18g2a", probability=CHARACTERISTIC)
    assert (study["status"], study["title"]) == ("done", "Life of part.csv")
    assert study["numbers"]["cycles"] == pytest.approx(1.426e6)
    assert Attachment.objects.get(pk=study["attachment"]).sha256 == hashlib.sha256(table().read()).hexdigest()
    actions = list(Event.objects.order_by("pk").values_list("action", flat=True))
    assert actions[-3:] == ["attachment.added", "study.started", "study.finished"]
    again = ask("weakest-link", attachment=study["attachment"], steel="18g2a", load_factor=0.5)
    assert again["headline"].startswith("No patch is at risk")


@pytest.mark.parametrize("method", ["sn", "combined"])
def test_a_campaigns_curve_is_moved_to_63_per_cent_and_its_scatter_gives_p(ask, imported, method):
    campaign = imported("CURVE", method)
    line = campaign.numbers["lognormal"]
    model = {"curve_campaign": campaign.pk, "reference_area": 100, "probability": CHARACTERISTIC}
    numbers = ask("weakest-link", file=table("100,320"), **model)["numbers"]
    median = line["intercept"] + line["slope"] * math.log10(320)
    assert norm.cdf(math.log10(numbers["cycles"]), median, line["sd_lg"]) == pytest.approx(CHARACTERISTIC)
    # The deviation of a Weibull lg N is about π/√6 · lg²N / p.
    assert numbers["p"] == pytest.approx(1.2825 * median**2 / line["sd_lg"], rel=0.3)
    assert numbers["fit"]["survivors"] == 0
    # The part is one specimen, so it may claim no more than the campaign's own curve does, but for numerical noise.
    own = fit_curve(campaign.observations()).life_bound(320, CHARACTERISTIC, 0.9)
    assert 0 < numbers["lower_bound"] < min(1.03 * own, numbers["cycles"])


def test_maximum_stresses_become_amplitudes_and_the_mean_is_warned_of(ask, imported):
    campaigns = imported("R-1", "sn"), imported("R0", "sn", scale=2, convention="maximum", stress_ratio=0)
    reversed_load, pulsating = (
        ask("weakest-link", file=table("100,450"), curve_campaign=c.pk, reference_area=100)["numbers"]
        for c in campaigns
    )
    assert pulsating["cycles"] == pytest.approx(reversed_load["cycles"], rel=1e-4)
    assert "R = 0" in " ".join(pulsating["caveats"])
    assert "R = " not in " ".join(reversed_load["caveats"])
    assert "extrapolated" in " ".join(reversed_load["caveats"])


def test_imported_maxima_without_a_stress_ratio_are_refused(ask, imported):
    campaign = imported("MAXIMA", "staircase", convention="maximum")
    refusal = ask("weibull-strength", 400, file=table(), campaign=campaign.pk, reference_area=50)
    assert "amplitudes are unknown" in refusal["fields"]["campaign"][0]


def test_a_campaign_can_supply_the_tests_of_the_part(ask, imported):
    tests = {"tests_campaign": imported("PARTS", "sn", scale=0.5).pk, "steel": "18g2a"}
    assert "nominal_stress" in ask("weakest-link", 400, file=table(), **tests)["fields"]
    numbers = ask("weakest-link", file=table(), nominal_stress=102, p=580, **tests)["numbers"]
    top = numbers["tests"][0]
    assert (numbers["fit"]["failures"], top["stress"]) == (20, 200)
    assert top["calculated"] == pytest.approx(1.426e6 * (204 / 400) ** 8.32, rel=0.15)


def test_a_notched_campaign_is_no_reference(ask, lab):
    campaign = lab.campaign("sn", design=lab.design("1v"))
    lab.test(campaign)
    run_jobs()
    assert "smooth" in ask("weakest-link", 400, file=table(), curve_campaign=campaign.pk, reference_area=9)["detail"]


def test_the_classic_form_from_a_staircase_gives_the_specimen_its_own_strength(ask, imported):
    campaign = imported("LIMIT", "staircase")
    median, sd = (campaign.numbers["posterior"][name] for name in ("strength_50", "sd"))
    model = {"campaign": campaign.pk, "reference_area": 50, "probability": norm.cdf(-1)}
    numbers = ask("weibull-strength", file=table(f"50,{median}"), **model)["numbers"]
    assert (numbers["failure_probability"], numbers["load_factor"]) == pytest.approx((0.5, 1 - sd / median))


def test_a_wrong_row_is_named_at_once_in_a_small_table_and_by_the_job_in_a_large_one(ask, monkeypatch):
    assert "Row 3" in ask("weakest-link", 400, file=table("1,200\n-1,200"), steel="18g2a")["fields"]["file"][0]
    assert not Attachment.objects.exists()
    monkeypatch.setattr(studies, "TRIED_AT_ONCE", 0)
    study = ask("weakest-link", file=table("1,200\n1,9000"), steel="18g2a")
    assert study["status"] == "failed"
    assert "Row 3" in study["error"]


@pytest.mark.parametrize("role", ["operator", "auditor"])
def test_only_a_manager_starts_a_study(lab, signed_in, role):
    values = {"file": table(), "steel": "18g2a"}
    assert lab.api(role).post("/api/v1/parts/weakest-link/", values, format="multipart").status_code == 403
    assert signed_in(role).post("/parts/weakest-link/", values).status_code == 403
    assert not Study.objects.exists()


def test_the_demo_part_finds_the_p_that_its_tests_were_simulated_with(lab):
    lab.people = {"manager": lab.manager}
    add_part(lab)
    run_jobs()
    assert Study.objects.get().numbers["fit"]["p"] == pytest.approx(TRUE_P, rel=0.2)


def test_a_campaign_at_another_ratio_is_carried_to_the_parts_by_the_sensitivity(ask, imported):
    model = {"curve_campaign": imported("R0", "sn", stress_ratio=0).pk, "reference_area": 100}
    as_tested = ask("weakest-link", file=table("100,300"), **model)["numbers"]["cycles"]
    for amplitude, ratio in ((300, 0), (300 * 1.25, -1)):
        study = ask("weakest-link", file=table(f"100,{amplitude}"), sensitivity=0.25, stress_ratio=ratio, **model)
        assert study["numbers"]["cycles"] == pytest.approx(as_tested, rel=1e-4)
