"""A fracture is described after its test, which is no correction."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from analysis import InputError
from campaigns.evidence.audit.verification import verify_lab
from campaigns.workflow.findings.listing import findings_of
from campaigns.workflow.services.campaigns import change_plan
from campaigns.workflow.services.fractography import describe_fracture
from tests.support.lab import run_jobs
from tests.support.signoff import completed, correct


def corrections(campaign):
    run_jobs()
    campaign.refresh_from_db()
    found = findings_of(campaign, campaign.evaluations.latest("version"))
    return " ".join(finding.text for finding in found if "corrected" in finding.text)


def test_filling_a_gap_needs_no_reason_and_is_no_finding(lab, signed_in):
    campaign, operator = completed(lab), signed_in("operator")
    result = campaign.current_results().first()
    typed = {"origin": "Inclusion", "defect_size_um": "35,5", "defect_depth_um": "0"}
    page = operator.post(reverse("result-fracture", args=[result.pk]), typed, follow=True)
    assert "Origin: Inclusion, √area: 35.5 µm, depth: 0 µm" in page.text
    now = campaign.current_results().first()
    assert (now.supersedes, now.cycles, now.ended_at) == (result, result.cycles, result.ended_at)
    assert (corrections(campaign), now.was_corrected, verify_lab().intact) == ("", False, True)
    assert campaign.events.get(reason="The fracture was examined.").action == "result.described"

    api = lab.api("operator")
    exported = api.get(f"/api/v1/campaigns/{campaign.pk}/exports/results.csv").getvalue()
    assert "Defect √area [µm]" in exported.decode()
    read = api.post("/api/v1/read/", {"file": SimpleUploadedFile("again.csv", exported)}, format="multipart").json()
    assert [row["cycles"] for row in read["rows"]] == [one.cycles for one in campaign.current_results()]


def test_changing_what_was_stated_is_a_correction(lab):
    campaign = completed(lab)
    first = describe_fracture(actor=lab.operator, result=campaign.current_results().first(), origin="Pore")
    api, address = lab.api("operator"), f"/api/v1/results/{first.pk}/fracture/"
    assert api.post(address, {"origin": "Surface"}, format="json").status_code == 400
    assert (
        api.post(address, {"origin": "Surface", "reason": "Seen again."}, format="json").json()["origin"] == "Surface"
    )
    assert "Seen again" in corrections(campaign)


def test_it_hides_no_earlier_correction(lab):
    campaign = completed(lab)
    correct(lab, campaign)
    described = describe_fracture(actor=lab.manager, result=campaign.current_results().first(), origin="Pore")
    assert (described.was_corrected, "Misread counter" in corrections(campaign)) == (True, True)


def test_an_origin_that_takes_a_failure_out_of_the_evaluation_is_a_finding(lab):
    campaign = completed(lab)
    describe_fracture(actor=lab.operator, result=campaign.current_results().first(), origin="Pore")
    change_plan(actor=lab.manager, campaign=campaign, failure_mode="origin: Surface", reason="As ordered.")
    assert "test 1" in corrections(campaign)


def test_a_run_out_has_no_defect(lab):
    with pytest.raises(InputError, match="only for a specimen that failed"):
        describe_fracture(actor=lab.operator, result=lab.test(lab.campaign(), "runout"), defect_size_um=20)


def test_several_photos_are_attached_at_once(lab, signed_in):
    run = lab.test(lab.campaign()).run
    files = [SimpleUploadedFile(f"{side}.jpg", side.encode()) for side in ("upper", "lower")]
    assert signed_in("operator").post(reverse("run-attach", args=[run.pk]), {"file": files}).status_code == 302
    assert sorted(run.attachments.values_list("name", flat=True)) == ["lower.jpg", "upper.jpg"]
