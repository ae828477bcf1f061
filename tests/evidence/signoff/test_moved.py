"""The approver sees what moved the answer. Expected answers are those that the campaign gave before and after."""

import json

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from analysis import InputError
from campaigns.base.cache import cache_folder
from campaigns.base.errors import Conflict
from campaigns.evidence.signoff import services as signoff
from campaigns.evidence.signoff.findings import current_findings, findings_at
from campaigns.evidence.signoff.standing import sign_off_of
from campaigns.evidence.signoff.waiting import waiting_reports
from campaigns.workflow.findings import corrections
from campaigns.workflow.projects.services import assign_campaign
from campaigns.workflow.services import campaigns, results
from campaigns.workflow.services.imports import import_as_campaign
from campaigns.workflow.services.orders import change_order
from campaigns.workflow.services.result_rules import Entry
from campaigns.workflow.services.specimens import change_material
from tests.support.findings import finished
from tests.support.lab import run_jobs
from tests.support.signoff import approve, completed, completed_project, sign

LIVES = (400_000, 450_000, 500_000, 550_000, 600_000, 650_000)
SERIES = [(140, 310), (140, 420), (140, 365), (120, 900), (120, 1250), (120, 1040), (100, 3300), (100, 4400)]


@pytest.fixture(autouse=True)
def _no_typesetting(monkeypatch):
    monkeypatch.setattr("campaigns.evidence.signoff.recording.typeset", lambda content, issue: b"%PDF")


def imported(lab, rows=tuple((400, life / 1000) for life in LIVES), method="life", **values):
    """Each row is a level and the thousands of cycles to failure."""
    signoff.set_letterhead(actor=lab.admin, name="Fatigue Lab")
    text = "stress amplitude (MPa),cycles,outcome\n" + "".join(f"{s},{n * 1000:.0f},failure\n" for s, n in rows)
    campaign, _ = import_as_campaign(
        actor=lab.manager, code="IMP", method=method, name="tests.csv", data=text.encode(), **values
    )
    run_jobs()
    return campaign


def correct(lab, campaign, test, cycles, reason="Misread.", actor=None, outcome="failure", **values):
    result, entry = campaign.current_results().get(run__number=test), Entry(outcome=outcome, cycles=cycles, **values)
    results.correct_result(actor=actor or lab.manager, result=result, entry=entry, reason=reason)
    run_jobs()


def exclude(lab, campaign, test, **values):
    result = campaign.current_results().get(run__number=test)
    entry = Entry(outcome="invalid", cycles=result.cycles, reason="Broke in the grip.")
    results.correct_result(actor=lab.operator, result=result, entry=entry, reason="As asked.", **values)
    run_jobs()


def order(lab, campaign, **values):
    change_order(actor=lab.manager, campaign=campaign, reason="The customer rang.", **values)
    run_jobs()


def answer(campaign):
    return campaign.evaluations.latest("version")


def plain(text):
    return " ".join(text.split())


def listed(campaign):
    campaign.refresh_from_db()
    found = current_findings(campaign).listed
    return [(one.grave, plain(one.text)) for one in found if one.kind != "warning"]


def both_ways(before, now):
    return plain(f"Without this: {before.headline} With it: {now.headline}")


def test_a_correction_that_raises_the_design_value_is_grave_and_must_be_answered(lab):
    campaign = imported(lab, [*SERIES, (100, 1118.1)], "sn")
    before = answer(campaign)
    for cycles, reason in ((2_118_100, "One."), (3_118_100, "Two."), (4_118_100, "The counter's photo. " * 9)):
        correct(lab, campaign, 9, cycles, reason)
    now = answer(campaign)
    rise = now.numbers["recommended"]["lower_bound"] / before.numbers["recommended"]["lower_bound"] - 1
    ((grave, text),) = listed(campaign)
    assert grave
    assert text == (
        f"The result of test 9 was corrected: cycles from 1 118 100 to 4 118 100. Reasons: “One.”, “Two.”, "
        f"“{reason.strip()}” This raises the design value by {100 * rise:.2g} %. {both_ways(before, now)}"
    )
    sign(lab, campaign)
    with pytest.raises(InputError, match="Answer each grave finding"):
        approve(lab, campaign, answers={})


def test_a_slight_or_lowering_correction_shows_its_values_and_asks_nothing(lab):
    campaign = imported(lab)
    correct(lab, campaign, 1, 300_000)
    correct(lab, campaign, 2, 450_000, "Looked again.", note="Two cracks")
    assert listed(campaign) == [
        (
            False,
            "The result of test 1 was corrected: cycles from 400 000 to 300 000. Reason: “Misread.” "
            "The result of test 2 was corrected: note from – to “Two cracks”. Reason: “Looked again.”",
        )
    ]


def test_one_correction_does_not_hide_another_and_slight_ones_add_up(lab, monkeypatch):
    campaign = imported(lab)
    first = answer(campaign)
    for test in (2, 3, 4):
        correct(lab, campaign, test, round(LIVES[test - 1] * 1.006))
    ((grave, text),) = listed(campaign)
    assert (grave, text.count("was corrected"), text.endswith(both_ways(first, answer(campaign)))) == (True, 3, True)

    correct(lab, campaign, 1, 480_000)
    correct(lab, campaign, 5, 250_000)
    assert answer(campaign).numbers["recommended"]["lower_bound"] < first.numbers["recommended"]["lower_bound"]
    assert [(grave, "test 1" in text) for grave, text in listed(campaign)] == [(True, True), (False, False)]
    monkeypatch.setattr(corrections, "MOST_TRIED_ALONE", 4)
    assert [(grave, text.count("was corrected")) for grave, text in listed(campaign)] == [(True, 5)]


def test_a_correction_that_turns_the_verdict_is_grave_however_slight(lab):
    campaign = imported(lab)
    bound = answer(campaign).numbers["recommended"]["lower_bound"]
    order(lab, campaign, required_stress=400, required_cycles=round(bound * 1.001))
    before = answer(campaign)
    correct(lab, campaign, 1, 402_000)
    assert answer(campaign).numbers["recommended"]["lower_bound"] < 1.01 * bound
    ((grave, text),) = listed(campaign)
    assert (grave, text.endswith(f"This turns the verdict. {both_ways(before, answer(campaign))}")) == (True, True)


@pytest.mark.parametrize("guided", [False, True])
def test_a_requirement_that_is_lowered_or_dropped_after_results(lab, guided):
    campaign = finished(lab) if guided else imported(lab)
    order(lab, campaign, required_stress=400, required_cycles=900_000)
    before = answer(campaign)
    assert before.numbers["verdict"]["finding"] == "not_met"
    assert [grave for grave, _ in listed(campaign)] == [False] * guided  # An import's first order is no change.
    order(lab, campaign, required_cycles=800_000)
    ((grave, text),) = listed(campaign)
    assert (grave, "cycles from 900 000 to 800 000." in text) == (False, True)
    for values in ({"required_cycles": 100_000}, {"required_cycles": None, "required_stress": None}):
        order(lab, campaign, **values)
        ((grave, text),) = listed(campaign)
        assert (grave, text.endswith(f"turns the verdict. {both_ways(before, answer(campaign))}")) == (True, True)


def test_less_confidence_is_grave_but_another_question_is_only_listed(lab):
    campaign = imported(lab, probability=0.1)
    campaigns.change_plan(actor=lab.manager, campaign=campaign, probability=0.2, reason="Asked.")
    run_jobs()
    before = answer(campaign)
    assert [(grave, "from 10 % to 20 %." in text) for grave, text in listed(campaign)] == [(False, True)]
    campaigns.change_plan(actor=lab.manager, campaign=campaign, confidence=0.75, reason="Asked.")
    run_jobs()
    ((grave, text),) = listed(campaign)
    assert (grave, text.endswith(both_ways(before, answer(campaign)))) == (True, True)


def test_no_page_evaluates_and_a_signature_does_not_trust_the_cache(lab, signed_in, monkeypatch):
    campaign = imported(lab)
    correct(lab, campaign, 1, 480_000)
    with monkeypatch.context() as patched:
        patched.setattr("campaigns.workflow.queries.both_ways._attempt", lambda _: pytest.fail("A page evaluated."))
        for page in ("campaign", "campaign-report"):
            assert "Without this:" in signed_in("manager").get(reverse(page, args=[campaign.pk])).text
        waiting = Entry(outcome="failure", cycles=450_000, note="Two cracks")
        second = campaign.current_results().get(run__number=2)
        results.correct_result(actor=lab.manager, result=second, entry=waiting, reason="Misread.")
        assert "Two cracks" in signed_in("manager").get(campaign.get_absolute_url()).text
    run_jobs()
    for path in cache_folder("both-ways", f"campaign-{campaign.pk}").glob("*.json"):
        path.write_text(json.dumps({"headline": "As good.", "values": {"": 1e9}}))
    assert [text for grave, text in listed(campaign) if grave] == []
    with pytest.raises(Conflict, match="has changed since you opened it"):
        sign(lab, campaign)
    assert listed(campaign)[0][0]
    sign(lab, campaign)


def test_the_performer_of_imported_tests_corrects_them_after_a_send_back_only(lab):
    campaign, colleague = imported(lab), lab.person("colleague", "operator")
    sign(lab, campaign)
    with pytest.raises(PermissionDenied):
        correct(lab, campaign, 1, 410_000, actor=lab.operator)
    signoff.send_back(actor=lab.manager, campaign=campaign, comment="Check test 1.")
    with pytest.raises(PermissionDenied):
        correct(lab, campaign, 1, 410_000, actor=colleague)
    correct(lab, campaign, 1, 410_000, actor=lab.operator)
    sign(lab, campaign)
    assert approve(lab, campaign).revision == 1


@pytest.mark.parametrize("whole", [False, True])
def test_the_comment_stays_until_approval_with_what_to_do_and_what_has_changed(lab, signed_in, whole):
    subject = completed_project(lab) if whole else completed(lab)
    campaign, unrelated = subject.campaigns.latest("pk") if whole else subject, lab.design()
    manager, operator, kind = signed_in("manager"), signed_in("operator"), subject._meta.model_name
    tab, said = reverse(f"{kind}-report", args=[subject.pk]), sign_off_of(subject).content.result.headline
    sign(lab, subject)
    signoff.send_back(actor=lab.manager, campaign=subject, comment="Test 3 <b>broke</b> in the grip.")
    assert "Nothing has changed since." in operator.get(tab).text

    exclude(lab, campaign, 3)
    for address in (tab, campaign.get_absolute_url(), reverse("campaign-tests", args=[campaign.pk])):
        assert "Test 3 &lt;b&gt;broke" in operator.get(address).text
    assert "Run the missing tests, or a manager finishes it early." in operator.get(tab).text
    assert reverse("campaign-finish", args=[campaign.pk]) in manager.get(tab).text
    assert waiting_reports(lab.operator).to_sign == []
    campaigns.finish_campaign(actor=lab.manager, campaign=campaign, reason="No bars left.")
    change_material(actor=lab.manager, material=lab.material, heat="B-77", reason="The certificate came.")
    lab.stock(unrelated, 1)
    manager.get(tab)
    run_jobs()
    sign(lab, subject)

    page = manager.get(tab)
    assert "Test 3 &lt;b&gt;broke" in page.text
    actions = [change.event.action for change in page.context["returned"].changes]
    assert actions == ["result.corrected", "campaign.resumed", "campaign.finished_early", "material.changed"]
    returned = lab.api("auditor").get(f"/api/v1/{kind}s/{subject.pk}/sign-off/").json()["returned"]
    assert (returned["headline"], len(returned["events"]), len(returned["comments"])) == (said, 4, 1)
    approve(lab, subject)
    signoff.open_revision(actor=lab.manager, campaign=subject, reason="Again.")
    assert "sent the report back" not in manager.get(tab).text


def grave_in(project):
    return [plain(one.text) for one in findings_at(sign_off_of(project)).listed if one.grave]


def test_a_lower_result_of_the_reference_moves_a_projects_comparison(lab, monkeypatch):
    project = completed_project(lab)
    reference, before = project.campaigns.earliest("pk"), sign_off_of(project).content.result
    correct(lab, reference, 3, 280_000)
    assert not any(grave for grave, _ in listed(reference))
    monkeypatch.setattr("campaigns.workflow.queries.both_ways._attempt", lambda _: pytest.fail("A page compared."))
    (text,) = grave_in(project)
    now = sign_off_of(project).content.result
    assert text == f"P-1-1: What was corrected or excluded has moved the comparison. {both_ways(before, now)}"


def test_results_that_count_for_another_variant_than_they_were_known_as(lab):
    project = completed_project(lab)
    second = project.campaigns.latest("pk")
    assign_campaign(actor=lab.manager, campaign=second, project=project, variant="rolled", reason="Mislabelled.")
    words = "P-1-2: It counts for “rolled”, but stood for “peened” until after 4 tests. Reason: “Mislabelled.”"
    assert grave_in(project) == [words]
    assign_campaign(actor=lab.manager, campaign=second, project=project, variant="peened")
    assert "stood for “rolled”" in grave_in(project)[0]


def test_an_approved_project_keeps_the_abandoned_campaign_that_its_report_names(lab):
    project, given_up = completed_project(lab, variants=1), lab.staircase("XO")
    assign_campaign(actor=lab.manager, campaign=given_up, project=project, variant="rolled")
    campaigns.abandon_campaign(actor=lab.manager, campaign=given_up, reason="Too weak.")
    sign(lab, project)
    approve(lab, project)
    with pytest.raises(Conflict, match="locked"):
        assign_campaign(actor=lab.manager, campaign=given_up, project=None)
