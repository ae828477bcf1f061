"""One report and two signatures for a project, with the guarantees of a campaign's."""

import json

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from analysis import InputError
from campaigns.base.errors import Conflict
from campaigns.evidence.audit.verification import verify_lab
from campaigns.evidence.signoff import services as signoff
from campaigns.evidence.signoff.documents import current_report
from campaigns.evidence.signoff.findings import findings_at
from campaigns.evidence.signoff.standing import sign_off_of
from campaigns.evidence.signoff.waiting import waiting_reports
from campaigns.models import LateFinding, Signature, Study
from campaigns.workflow.projects.services import assign_campaign, change_project
from campaigns.workflow.queries.policy import signing_policy
from campaigns.workflow.services import campaigns, rigs
from campaigns.workflow.services.policy import set_policy
from tests.support.lab import PASSWORD, run_jobs
from tests.support.projects import some_project
from tests.support.signoff import (
    approve,
    approved_project,
    completed,
    completed_project,
    correct,
    pdf_pages,
    pdf_text,
    seen,
    sign,
)


@pytest.fixture
def _no_typesetting(monkeypatch):
    monkeypatch.setattr("campaigns.evidence.signoff.recording.typeset", lambda content, issue: f"%PDF {issue}".encode())


quickly = pytest.mark.usefixtures("_no_typesetting")


def members(project):
    return list(project.campaigns.order_by("pk"))


def withdraw_calibration(lab, campaign):
    rigs.withdraw_calibration(
        actor=lab.manager, calibration=campaign.rigs.get().calibrations.get(), reason="Wrong rig."
    )


def join(lab, project, campaign):
    assign_campaign(actor=lab.manager, campaign=campaign, project=project, variant="rolled")


def take_out(lab, project):
    assign_campaign(actor=lab.manager, campaign=members(project)[1], project=None, reason="Looks bad.")


def test_two_signatures_issue_one_report_that_leads_with_the_comparison(lab):
    project = completed_project(lab)
    first, second = members(project)
    withdraw_calibration(lab, second)
    performed = sign(lab, project)
    assert sign(lab, project) == performed
    with pytest.raises(InputError, match=r"Answer each grave finding.*P-1-2: "):
        approve(lab, project, answers={})
    approval = approve(lab, project)

    report = current_report(project)
    pages, text = pdf_pages(report.data), pdf_text(report.data)
    assert report.name == "P-1-r1.pdf"
    for words in ("Acme", "PO-77", "1. peened", "2. ground", "1 is grave", Study.objects.latest("pk").headline):
        assert " ".join(words.split()) in pages[0]
    places = [text.index(words) for words in ("Grave: P-1-2: ", "No effect.", "ground · P-1-1", "peened · P-1-2")]
    assert places == sorted(places)
    assert "1 980 000" in text
    assert "DRAFT" not in text
    assert current_report(second) == report
    assert [one.status for one in members(project)] == ["approved", "approved"]
    assert [one["code"] for one in json.loads(approval.statement)["project"]["campaigns"]] == [first.code, second.code]
    assert verify_lab().findings == []


def test_a_draft_does_not_wait_for_the_worker_but_a_signature_does(lab):
    project = completed_project(lab, variants=1)
    join(lab, project, completed(lab, [4_000_000, 5_000_000, 4_500_000, 6_000_000]))
    answer = lab.api("auditor").get(f"/api/v1/projects/{project.pk}/report.pdf")
    assert "1. rolled" in pdf_pages(b"".join(answer.streaming_content))[0]
    with pytest.raises(Conflict, match="comparison does not cover"):
        sign(lab, project)
    assert lab.api("operator").get(f"/api/v1/projects/{project.pk}/sign-off/").json()["stage"] == "not_ready"
    run_jobs()
    assert sign_off_of(project).stage == "to_sign"


def test_an_empty_project_has_a_draft_and_nothing_to_sign(lab):
    project = some_project(lab)
    assert "The project has no campaign yet." in pdf_text(current_report(project).data)
    with pytest.raises(Conflict, match="no campaign"):
        sign(lab, project)
    with pytest.raises(Conflict, match="is not approved"):
        signoff.open_revision(actor=lab.manager, campaign=project, reason="Why not.")


CHANGES = {
    "a result": lambda lab, project: correct(lab, members(project)[1]),
    "a calibration": lambda lab, project: withdraw_calibration(lab, members(project)[1]),
    "one joins": lambda lab, project: join(lab, project, completed(lab)),
    "one leaves": take_out,
    "the reference": lambda lab, project: change_project(actor=lab.manager, project=project, reference="peened"),
    "the title": lambda lab, project: change_project(actor=lab.manager, project=project, title="Another"),
    "one is signed alone": lambda lab, project: (
        signoff.send_back(actor=lab.manager, campaign=project, comment="Alone."),
        sign(lab, members(project)[0]),
    ),
}


@quickly
@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_a_change_to_what_it_covers_lapses_the_signature(lab, change):
    project = completed_project(lab)
    signed = sign(lab, project).content_sha256
    change(lab, project)
    assert sign_off_of(project).performed is None
    with pytest.raises(Conflict):
        approve(lab, project, content_sha256=signed)
    lab.api("operator").get(f"/api/v1/projects/{project.pk}/sign-off/")
    run_jobs()
    sign(lab, project)
    approve(lab, project)
    assert verify_lab().findings == []


@quickly
def test_other_work_lapses_nothing_but_a_change_during_the_approval_stops_it(lab, monkeypatch):
    project = completed_project(lab)
    sign(lab, project)
    other = completed(lab)
    assert sign_off_of(project).stage == "to_approve"
    monkeypatch.setattr("campaigns.evidence.signoff.recording.typeset", lambda *_: join(lab, project, other) or b"%PDF")
    with pytest.raises(Conflict):
        approve(lab, project)
    assert not Signature.objects.filter(meaning="approved")


def test_who_may_sign_and_with_what(lab):
    project, tester = completed_project(lab, variants=1), lab.person("both", "manager", "operator")
    last = lab.campaign("life", plan={"stress": 400, "specimens": 4})
    join(lab, project, last)
    assert f"{last}: The campaign is not completed." in sign_off_of(project).obstacles[0]
    for cycles in (900_000, 800_000, 700_000, 950_000):
        lab.test(last, "failure", cycles, actor=tester)
    run_jobs()
    with pytest.raises(InputError, match="password"):
        sign(lab, project, password="a guess")
    with pytest.raises(PermissionDenied, match="tests of this project"):
        sign(lab, project, lab.manager)
    sign(lab, project)
    with pytest.raises(PermissionDenied, match="their own tests"):
        approve(lab, project, tester)
    with pytest.raises(Conflict, match="signed with the project P-1"):
        approve(lab, last)
    set_policy(actor=lab.admin, second_factor_required=True, time_zone=signing_policy().time_zone)
    with pytest.raises(Conflict, match="second factor"):
        approve(lab, project)


def test_results_that_the_report_leaves_out_are_grave_findings(lab):
    project, given_up = completed_project(lab), lab.staircase("XO", code="GIVEN-UP")
    join(lab, project, given_up)
    campaigns.abandon_campaign(actor=lab.manager, campaign=given_up, reason="Too weak.")
    take_out(lab, project)
    abandoned, taken_out = (one.text for one in findings_at(sign_off_of(project)).listed if one.grave)
    assert abandoned.startswith("GIVEN-UP: It was abandoned after 2 tests of “rolled”")
    assert taken_out.startswith("P-1-2: It was taken out of the project after 4 tests")
    assert "Looks bad." in taken_out


def test_a_comparison_that_was_meddled_with_is_made_anew_and_not_signed(lab):
    project = completed_project(lab)
    honest, study = seen(project), Study.objects.latest("pk")
    study.summary["sections"][0]["tables"][0]["rows"].reverse()
    study.save()
    with pytest.raises(Conflict, match="made anew"):
        sign(lab, project)
    run_jobs()
    assert sign(lab, project).content_sha256 == honest


def test_approval_locks_it_all_until_a_new_revision(lab):
    project, late_comer = approved_project(lab), completed(lab)
    issued, (first, second) = current_report(project).data, members(project)
    for name in ("a result", "one leaves", "the title"):
        with pytest.raises(Conflict, match="locked"):
            CHANGES[name](lab, project)
    with pytest.raises(Conflict, match="locked"):
        join(lab, project, late_comer)

    signoff.open_revision(actor=lab.manager, campaign=second, reason="A misread counter.")
    assert [(one.status, one.revision) for one in members(project)] == [("completed", 2)] * 2
    correct(lab, first)
    join(lab, project, late_comer)
    lab.api("operator").get(f"/api/v1/projects/{project.pk}/sign-off/")
    run_jobs()
    sign(lab, project)
    approve(lab, project)
    assert current_report(late_comer).name == "P-1-r2.pdf"
    assert "This report replaces P-1, revision 1" in pdf_pages(current_report(project).data)[0]
    answer = lab.api("auditor").get(f"/api/v1/projects/{project.pk}/revisions/1/report.pdf")
    assert b"".join(answer.streaming_content) == issued
    assert verify_lab().findings == []


@quickly
def test_a_campaign_that_was_approved_alone_needs_a_revision_to_be_signed_with_the_project(lab):
    project = completed_project(lab)
    first = members(project)[0]
    sign(lab, first)
    approve(lab, first)
    with pytest.raises(Conflict, match="P-1-1: The campaign has an approved report of its own"):
        sign(lab, project)
    signoff.open_revision(actor=lab.manager, campaign=first, reason="For the project.")
    sign(lab, project)
    assert (approve(lab, project).revision, sign_off_of(project).revision) == (2, 1)
    assert verify_lab().findings == []


@quickly
def test_the_pages_lead_from_the_dashboard_through_approval_to_trouble_found_later(lab, signed_in):
    project = completed_project(lab)
    operator, manager, tab = (
        signed_in("operator"),
        signed_in("manager"),
        reverse("project-report", args=[project.pk]),
    )

    def give(client, page):
        values = {"content_sha256": seen(project), "password": PASSWORD}
        return client.post(reverse(page, args=[project.pk]), values, follow=True).text

    assert waiting_reports(lab.operator).to_sign == [project]
    assert tab in operator.get(reverse("home")).text
    assert tab in operator.get(reverse("campaign-report", args=[members(project)[0].pk])).text
    assert "You have signed." in give(operator, "project-sign")
    assert waiting_reports(lab.manager).to_approve == [project]
    assert manager.get(reverse("campaign-report", args=[members(project)[1].pk])).url == tab

    manager.post(reverse("project-send-back", args=[project.pk]), {"comment": "Check test 2."})
    assert "Check test 2." in operator.get(tab).text
    assert "The performer must sign first." in give(manager, "project-approve")
    give(operator, "project-sign")
    assert "all its campaigns are locked" in give(manager, "project-approve")

    withdraw_calibration(lab, members(project)[1])
    assert "<li>P-1-2: " in manager.get(tab).text
    decision = {"findings": LateFinding.objects.get().pk, "decision": "stands", "reason": "Checked since."}
    assert "Checked since." in manager.post(reverse("project-decide", args=[project.pk]), decision, follow=True).text
    assert sign_off_of(project).stage == "approved"
