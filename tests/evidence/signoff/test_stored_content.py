"""An approval approves what was stored. Records can undo a signature; words cannot."""

import hashlib

import pytest

from analysis import InputError
from analysis.messages import Message
from campaigns.base import storage
from campaigns.base.errors import Conflict
from campaigns.evidence.audit.verification import verify_lab
from campaigns.evidence.signoff.documents import current_report
from campaigns.evidence.signoff.findings import current_findings
from campaigns.evidence.signoff.standing import sign_off_of
from campaigns.history.writing import record_event
from campaigns.models import Evaluation, LateFinding
from campaigns.workflow.findings.finding import Finding, is_among
from campaigns.workflow.findings.listing import findings_of
from campaigns.workflow.services import rigs, specimens
from campaigns.workflow.services.policy import set_policy
from tests.support.findings import calibrate, check_load, finished, good_rig, march, planned, run_test
from tests.support.signoff import approve, behind_the_triggers, pdf_text, seen, sign


@pytest.fixture
def reword(monkeypatch):
    """Call it, and every message that is made from then on has other words, as after an upgrade."""
    new = Message.__new__

    def reworded(cls, code, template, /, **params):
        return new(cls, code, f"Newly {template}", **params)

    return lambda: monkeypatch.setattr(Message, "__new__", reworded)


def doubted(lab, measured=40):
    campaign = finished(lab)
    check_load(lab, campaign.rigs.get(), measured, march(14))
    return campaign


def test_other_words_leave_the_signature_and_the_keys_and_the_signed_words_are_issued(lab, reword):
    campaign = doubted(lab)
    (before,) = current_findings(campaign).listed
    signed = sign(lab, campaign).content_sha256
    reword()
    (after,) = current_findings(campaign).listed
    assert (after.key, after.text != before.text) == (before.key, True)
    assert (sign_off_of(campaign).stage, seen(campaign)) == ("to_approve", signed)
    assert approve(lab, campaign, answers={after.key: "Slight."}).content_sha256 == signed
    report = pdf_text(current_report(campaign).data)
    assert " ".join(before.text.split()) in report
    assert "Newly Calculated" not in report
    assert verify_lab().findings == []


def test_an_answer_goes_by_the_key_of_release_1_1_too_but_not_by_that_of_other_facts(lab):
    campaign = doubted(lab)
    (first,) = current_findings(campaign).listed
    check_load(lab, campaign.rigs.get(), 30, march(15))
    sign(lab, campaign)
    with pytest.raises(InputError, match="no finding"):
        approve(lab, campaign, answers={first.key: "Slight."})
    (second,) = current_findings(campaign).listed
    approve(lab, campaign, answers={f"load-check-{hashlib.sha256(second.text.encode()).hexdigest()[:8]}": "Large."})
    assert [(one.key, one.answer) for one in current_findings(campaign).listed] == [(second.key, "Large.")]


def test_a_late_finding_is_known_again_in_other_words(lab, reword):
    campaign = finished(lab)
    sign(lab, campaign)
    approve(lab, campaign)
    check_load(lab, campaign.rigs.get(), 40, march(14))
    (late,) = LateFinding.objects.all()
    reword()
    (again,) = findings_of(campaign, None)
    assert again.text != late.text
    assert is_among(again, [late])
    assert not is_among(Finding(again.kind, "Other trouble."), [late])


def test_altered_content_is_not_approved(lab):
    campaign = finished(lab)
    file = storage.path_of(sign(lab, campaign).content_sha256)
    file.write_bytes(file.read_bytes().replace(b"Fatigue Lab", b"Another Lab"))
    with pytest.raises(Conflict, match=r"signed content.*altered"):
        approve(lab, campaign)


def test_an_altered_evaluation_is_not_approved(lab):
    campaign = finished(lab)
    signature = sign(lab, campaign)
    with behind_the_triggers():
        Evaluation.objects.filter(pk=signature.evaluation_id).update(headline="It lasts for ever.")
    with pytest.raises(Conflict, match="does not verify"):
        approve(lab, campaign)


def withdraw(lab, campaign):
    calibration = campaign.rigs.get().calibrations.get()
    rigs.withdraw_calibration(actor=lab.manager, calibration=calibration, reason="Another rig's.")


def change_and_undo(lab, campaign):
    for heat in ("7", campaign.material.heat):
        specimens.change_material(actor=lab.manager, material=campaign.material, heat=heat, reason="Typo.")


def note(lab, campaign):
    record_event("campaign.amended", actor=lab.manager, subject=campaign, campaign=campaign)


CHANGES = {
    "a calibration during the tests": (lambda lab, c: calibrate(lab, c.rigs.get(), 11, 300), False),
    "a withdrawn calibration": (withdraw, False),
    "out of tolerance": (lambda lab, c: calibrate(lab, c.rigs.get(), 30, 300, out_of_tolerance=True), False),
    "a check during the tests": (lambda lab, c: check_load(lab, c.rigs.get(), 50, march(11, 20)), False),
    "the zone": (lambda lab, c: set_policy(actor=lab.admin, time_zone="UTC", second_factor_required=False), False),
    "an overlap": (lambda lab, c: run_test(lab, planned(lab, c.rigs.get()), 11), False),
    "a later calibration": (lambda lab, c: calibrate(lab, c.rigs.get(), 30, 300), True),
    "another rig": (lambda lab, c: check_load(lab, good_rig(lab, name="Other"), 40, march(11)), True),
    "a change that is undone": (change_and_undo, True),
    "an event that changes nothing": (note, True),
}


@pytest.mark.parametrize(("change", "stands"), CHANGES.values(), ids=CHANGES)
def test_only_what_bears_on_the_report_lapses_its_signature(lab, change, stands):
    campaign = finished(lab)
    sign(lab, campaign)
    change(lab, campaign)
    assert sign_off_of(campaign).stage == ("to_approve" if stands else "to_sign")
