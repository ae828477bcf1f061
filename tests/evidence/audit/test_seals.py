"""An unsigned evaluation cannot be altered, inserted or deleted unseen."""

import pytest
from django.db.models import F

from campaigns.evidence.audit.verification import verify_campaign, verify_lab
from campaigns.history.seals import seal_chain
from campaigns.models import Chain, Evaluation, Event
from tests.support.evidence import behind_the_triggers, delete
from tests.support.lab import run_jobs


@pytest.fixture
def campaign(lab):
    """Evaluations 3 and 4 are done, and the first two were overtaken."""
    campaign = lab.staircase("XO", stock=4)
    run_jobs()
    lab.test(campaign)
    run_jobs()
    return campaign


def found():
    return " ".join(map(str, verify_lab().findings))


def test_every_part_of_a_done_evaluation_is_sealed(campaign):
    rows = campaign.evaluations.filter(version=3)
    stored = rows.get()
    assert (stored.summary, found()) == (None, "")
    for values in (
        {"numbers": stored.numbers | {"recommended": {"strength": 900}}},
        {"headline": "It holds 900 MPa."},
        {"answer_messages": {"headline": {"code": "job.done"}}},
        {"method": "adaptive"},
        {"versions": stored.versions | {"evaluator": 0}},
        {"versions": {}, "rules": 1},
        {"options": stored.options | {"confidence": 0.6}},
        {"result_ids": stored.result_ids[:1]},
        {"software_version": "0.9"},
        {"status": "cancelled", "headline": "", "numbers": None},
    ):
        rows.update(**values)
        assert "evaluation 3: It was changed directly" in found(), values
        stored.save()


def test_the_summary_may_go_only_once_a_newer_one_is_there(campaign):
    summary = campaign.evaluations.get(version=4).summary
    for version, forged in ((4, None), (4, summary | {"detail": "Forged."}), (3, summary)):
        campaign.evaluations.filter(version=version).update(summary=forged)
        assert f"evaluation {version}: Its words or charts were changed" in found()


@pytest.mark.parametrize("version", [1, 3, 4])
def test_a_deleted_evaluation(campaign, version):
    delete(campaign.evaluations.filter(version=version))
    assert f"evaluation {version}: It was deleted" in found()


def test_an_answer_without_a_seal_is_no_way_round(campaign):
    campaign.evaluations.filter(version=2).update(status="done", headline="It holds 900 MPa.")
    assert "evaluation 2: It was inserted directly" in found()
    copy = campaign.evaluations.get(version=4)
    copy.pk, copy.version, copy.versions = None, 5, {}
    copy.save()
    assert "evaluation 5: It was inserted directly" in found()
    with behind_the_triggers():
        delete(Event.objects.filter(chain=seal_chain(campaign.pk)))
    assert "cut short" in found()
    Chain.objects.filter(name=seal_chain(campaign.pk)).delete()
    assert "evaluation 4: It was inserted directly" in found()


def test_the_seals_are_a_chain_whose_hash_can_be_noted(campaign):
    (head,) = verify_campaign(campaign).seal_heads
    assert (head.length, verify_lab(known_hashes=[head.hash]).intact) == (2, True)
    with behind_the_triggers():
        Event.objects.filter(chain=head.chain, sequence=1).update(subject=F("action"))
    assert "seals, event 1: It was altered" in found()


def test_a_seal_changes_neither_the_campaigns_history_nor_the_labs(lab, campaign, signed_in):
    lab.test(campaign)
    before = verify_lab().heads
    run_jobs()
    assert (verify_lab().heads, verify_lab().evaluations) == (before, Evaluation.objects.filter(status="done").count())
    auditor, sealed = signed_in("auditor"), "<strong>Evaluation sealed"
    for address in ("/history/", f"/campaigns/{campaign.pk}/history/"):
        assert sealed not in auditor.get(address).text
        assert auditor.get(address, {"kind": "seals"}).text.count(sealed) == 3
