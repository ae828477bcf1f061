"""What follows when a later release raises the version of a procedure or an evaluator."""

import html
from dataclasses import replace

import pytest

from analysis import InputError, __version__
from analysis.messages import Message
from analysis.procedures import Staircase
from campaigns.evaluators import EVALUATORS
from campaigns.evaluators.versions import VERSIONS
from campaigns.evidence.audit.verification import verify_lab
from campaigns.evidence.signoff.findings import findings_at
from campaigns.evidence.signoff.services import set_letterhead
from campaigns.evidence.signoff.standing import sign_off_of
from campaigns.models import Evaluation
from campaigns.superseded.faults import FAULTS, Fault
from campaigns.workflow.kinds import KINDS
from campaigns.workflow.rules import known_faults, superseded_in, versions_of
from campaigns.workflow.services import campaigns
from campaigns.workflow.services.upgrades import move_running_campaigns_on
from tests.evidence.audit.test_replay import replayed
from tests.support.lab import run_jobs
from tests.support.signoff import approve, sign


@pytest.fixture
def campaign(lab):
    campaign = lab.staircase("XOX", stock=5)
    run_jobs()
    return campaign


@pytest.fixture
def upgrade(monkeypatch):
    def raise_version(*, evaluator=0, procedure=0):
        monkeypatch.setitem(VERSIONS, "staircase", VERSIONS["staircase"] + evaluator)
        monkeypatch.setattr(Staircase, "version", Staircase.version + procedure)
        move_running_campaigns_on()
        move_running_campaigns_on()
        run_jobs()

    return raise_version


def newest(campaign):
    return campaign.evaluations.latest("version")


def moves(campaign):
    return list(campaign.events.filter(action="campaign.rules_changed"))


def test_every_evaluator_has_a_version_and_every_fault_names_earlier_ones():
    assert set(VERSIONS) == set(EVALUATORS)
    for fault in FAULTS:
        assert all(max(versions) < VERSIONS[name] for name, versions in fault.evaluators.items())
        assert all(max(versions) < KINDS[name].procedure.version for name, versions in fault.procedures.items())


def test_a_record_of_1_1_0_keeps_the_version_that_it_had(monkeypatch):
    weld = Evaluation(method="sn", rules=2, options={"rule": "iiw"})
    monkeypatch.setitem(VERSIONS, "weld", 7)
    assert versions_of("sn", weld) == {"procedure": 1, "evaluator": 1}
    assert "evaluator" in superseded_in("sn", weld)


def test_a_start_without_a_new_version_changes_nothing(campaign, upgrade):
    before = newest(campaign)
    upgrade()
    assert (newest(campaign), moves(campaign)) == (before, [])


@pytest.mark.parametrize(
    ("raised", "recomputed", "apart"),
    [
        ({"evaluator": 1}, [4, 2], {"advice": {}, "evaluations": {__version__: 1}}),
        ({"procedure": 1}, [1, 3], {"advice": {__version__: 3}, "evaluations": {}}),
    ],
)
def test_a_running_campaign_goes_on(lab, campaign, upgrade, signed_in, raised, recomputed, apart):
    before = newest(campaign)
    upgrade(**raised)
    (move,), after = moves(campaign), newest(campaign)
    assert (move.actor, move.data) == (None, {"versions_before": before.versions, "versions_after": after.versions})
    assert (after.status, after.result_ids) == ("done", before.result_ids)
    page = html.unescape(signed_in("manager").get(campaign.get_absolute_url()).text)
    assert f"Before, by Runout {__version__}: {before.headline}" in page
    assert f"After, by Runout {__version__}: {after.headline}" in page

    lab.test(campaign)
    run_jobs()
    numbers = replayed(lab, campaign).numbers
    assert [numbers[name] for name in ("differences", "advice", "evaluations")] == [[], *recomputed]
    assert numbers["not_recomputed"] == apart
    assert verify_lab().intact


def test_a_finished_campaign_keeps_its_evaluation_and_its_faults_are_named(lab, campaign, upgrade, monkeypatch):
    campaigns.finish_campaign(actor=lab.manager, campaign=campaign, reason="Enough.")
    kept, had = newest(campaign), {"staircase": [VERSIONS["staircase"]]}
    faults = [Fault("Too high.", lambda case: len(case.results) == 3, had), Fault("Not here.", lambda _: False, had)]
    monkeypatch.setattr("campaigns.workflow.rules.FAULTS", [*FAULTS, *faults])
    upgrade(evaluator=1)
    campaigns.change_plan(actor=lab.manager, campaign=campaign, title="Another title", reason="A typo.")
    assert (newest(campaign), known_faults(campaign, kept)) == (kept, ["Too high."])

    campaigns.move_to_current_rules(actor=lab.manager, campaign=campaign, reason="Too high.")
    run_jobs()
    assert [(move.actor, move.reason) for move in moves(campaign)] == [(lab.manager, "Too high.")]
    assert (newest(campaign).status, known_faults(campaign, newest(campaign))) == ("done", [])


def test_a_kept_evaluation_can_be_signed_and_approved(lab, campaign, upgrade):
    campaigns.finish_campaign(actor=lab.manager, campaign=campaign, reason="Enough.")
    kept = newest(campaign)
    upgrade(evaluator=1, procedure=1)
    set_letterhead(actor=lab.manager, name="Simulated lab")
    sign(lab, campaign)
    assert approve(lab, campaign).evaluation == kept


def test_what_is_not_recomputed_is_called_intact_only_if_it_is(lab, campaign, upgrade):
    altered = newest(campaign)
    upgrade(evaluator=1)
    Evaluation.objects.filter(pk=altered.pk).update(headline="It holds 900 MPa.")
    numbers = replayed(lab, campaign).numbers
    assert ([one["what"] for one in numbers["differences"]], numbers["not_recomputed"]["evaluations"]) == (
        ["Its seal"],
        {},
    )


def test_an_evaluation_that_was_still_waiting_is_made_by_todays_version(lab, campaign, upgrade):
    lab.test(campaign)
    campaigns.finish_campaign(actor=lab.manager, campaign=campaign, reason="Enough.")
    upgrade(evaluator=1)
    assert (newest(campaign).status, newest(campaign).versions["evaluator"]) == ("done", VERSIONS["staircase"])


def untold(sign_off):
    return [finding for finding in findings_at(sign_off).listed if finding.kind == "known-fault"]


@pytest.fixture
def finished(lab, campaign):
    campaigns.finish_campaign(actor=lab.manager, campaign=campaign, reason="Enough.")
    set_letterhead(actor=lab.manager, name="Simulated lab")
    run_jobs()
    return campaign


def know(monkeypatch, *codes, words="Too high."):
    faults = [Fault(Message(code, f"{words} ({code})"), lambda _: True, {"staircase": range(99)}) for code in codes]
    monkeypatch.setattr("campaigns.workflow.rules.FAULTS", faults)


def test_the_approver_answers_a_fault_that_the_signed_report_does_not_tell(lab, finished, upgrade, monkeypatch):
    upgrade(evaluator=1)
    know(monkeypatch, "fault.told")
    sign(lab, finished)
    know(monkeypatch, "fault.told", "fault.new", words="In other words.")
    (finding,) = untold(sign_off_of(finished))
    assert finding.text.params["fault"].code == "fault.new"
    with pytest.raises(InputError, match="Answer each grave finding"):
        approve(lab, finished, answers={})
    assert "In other words." in approve(lab, finished).statement


@pytest.mark.parametrize(("version", "rules", "count"), [(1, 1, 2), (2, 1, 1), (2, 2, 2)])
def test_only_1_1_0_told_faults_and_only_those_of_1_0_0(lab, finished, upgrade, monkeypatch, version, rules, count):
    sign(lab, finished)
    upgrade(evaluator=1)
    know(monkeypatch, "fault.low_scatter", "fault.new")
    now = sign_off_of(finished)
    now.parts[0].evaluation.rules = rules
    assert len(untold(replace(now, content=replace(now.content, version=version)))) == count
