"""Calculations that are saved, found again, and marked when their source has changed."""

from urllib.parse import urlencode

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from campaigns.evidence.audit.verification import verify_lab
from campaigns.models import Study
from campaigns.workflow.services.campaigns import abandon_campaign, change_plan
from campaigns.workflow.services.specimens import change_design
from tests.support.lab import run_jobs
from tests.support.signoff import completed, correct

MARK = "Source changed"


def save(client, name, inputs, title=""):
    return client.post(f"/parts/save/{name}/?{urlencode(inputs)}", {"title": title}, follow=True)


def test_a_comparison_is_saved_once_found_again_and_marked_only_when_a_result_changes(lab, signed_in):
    first, second = completed(lab, code="OLD"), completed(lab, [900_000, 1_200_000, 990_000, 1_500_000], code="NEW")
    manager, inputs = signed_in("manager"), {"first": first.pk, "second": second.pk}
    seen = manager.get("/campaigns/compare/", inputs)
    assert "Save this answer" in seen.text
    assert "Save this answer" not in signed_in("auditor").get("/campaigns/compare/", inputs).text
    save(manager, "comparison", inputs)
    save(manager, "comparison", inputs)
    study = Study.objects.get()
    assert (study.title, study.headline) == ("Comparison: OLD, NEW", seen.context["summary"].headline)

    change_plan(actor=lab.manager, campaign=second, title="Another title", reason="A slip.")
    lists = ("/parts/", "/campaigns/compare/", "/search/?q=comparison+new")
    for page in (manager.get(address).text for address in lists):
        assert study.get_absolute_url() in page
        assert MARK not in page
    assert study.get_absolute_url() not in manager.get("/parts/?search=notch").text

    correct(lab, second)
    assert all(MARK in manager.get(address).text for address in lists)
    page = manager.get(study.get_absolute_url())
    assert f'calculated: <a href="{second.get_absolute_url()}">NEW</a>.' in page.text
    assert page.context["summary"].headline == study.headline
    assert manager.get(page.context["to_change"]).context["form"].initial == inputs
    abandon_campaign(actor=lab.manager, campaign=first, reason="Wrong heat.")
    assert lab.api("auditor").get("/api/v1/studies/").json()["results"][0]["changed_sources"] == ["OLD", "NEW"]
    assert verify_lab().findings == []


def test_notch_factors_are_marked_when_their_design_changes(lab, signed_in):
    design, manager = lab.design("1v", alpha=2.5, gradient=4, slip_layer=0.05), signed_in("manager")
    inputs = {"notch_source": "design", "design": design.pk, "limits_source": "none", "calculate": 1}
    assert "&lt;b&gt;Shaft" in save(manager, "notch", inputs, "<b>Shaft").text
    change_design(actor=lab.manager, design=design, reason="Clearer.", name="V notch")
    assert MARK not in manager.get("/parts/").text
    change_design(actor=lab.manager, design=design, reason="Measured.", alpha=2.8)
    save(manager, "notch", inputs, "<b>Shaft")
    assert [changed for _, changed in manager.get("/parts/").context["rows"]] == [[], [design]]
    assert "The specimen design V notch" in manager.get("/history/").text


def test_a_permissible_stress_is_saved_through_the_api_and_an_altered_one_is_found(lab):
    body = {"calculation": "permissible", "inputs": {"strength": 900, "exponent": 8, "safety_factor": 1.5}}
    saved = lab.api("manager").post("/api/v1/saved-calculations/", body, format="json").json()
    assert (saved["status"], saved["numbers"]["unlimited"], saved["changed_sources"]) == ("done", 900 / 1.5, [])
    refused = lab.api("manager").post("/api/v1/saved-calculations/", body | {"inputs": {}}, format="json")
    assert refused.status_code == 400
    Study.objects.update(numbers=saved["numbers"] | {"unlimited": 700})
    assert "changed directly" in str(verify_lab().findings[0])


def test_the_life_of_a_part_is_marked_likewise(lab, signed_in, imported, ask):
    campaign, table = imported("CURVE", "sn", stress_ratio=-1), SimpleUploadedFile("part.csv", b"area,stress\n5,300\n")
    study = ask("weakest-link", file=table, curve_campaign=campaign.pk, reference_area=100)
    assert study["changed_sources"] == []
    correct(lab, campaign)
    run_jobs()
    assert "Calculate it again" in signed_in("manager").get(f"/studies/{study['id']}/").text


@pytest.mark.parametrize(("safety_factor", "title"), [("", ""), ("1.5", "x" * 201), ("1.5", "\0")])
def test_a_refusal_leads_back_to_the_inputs(signed_in, safety_factor, title):
    inputs = {"source": "typed", "strength": "901", "exponent": "8", "safety_factor": safety_factor, "calculate": 1}
    page = save(signed_in("manager"), "permissible", inputs, title)
    assert "Nothing was saved." in page.text
    assert 'value="901"' in page.text
    assert not Study.objects.exists()
