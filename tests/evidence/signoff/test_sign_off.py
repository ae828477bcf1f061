import hashlib
import json
import threading

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.base import ContentFile
from django.db import DatabaseError, connection, transaction

from analysis import InputError
from campaigns.base import storage
from campaigns.base.errors import Conflict, StorageError
from campaigns.evidence.audit.verification import verify_lab
from campaigns.evidence.signing import people
from campaigns.evidence.signoff import recording
from campaigns.evidence.signoff import services as signoff
from campaigns.evidence.signoff.documents import approved_report, current_report
from campaigns.evidence.signoff.standing import sign_off_of
from campaigns.models import Campaign, Evaluation, Event, Result, Signature
from campaigns.workflow.services import accounts, attachments, campaigns, imports, rigs, specimens
from campaigns.workflow.services.progress import renew
from campaigns.workflow.services.results import may_correct
from tests.support.findings import check_load, finished, march
from tests.support.lab import run_jobs
from tests.support.signoff import (
    approve,
    approved,
    behind_the_triggers,
    completed,
    correct,
    pdf_pages,
    pdf_text,
    seen,
    sign,
)

TABLE = b"stress,cycles,outcome\n400,410000,failure\n400,520000,failure\n400,380000,failure\n"


def rename(lab, user, **values):
    values = {"username": user.username, "full_name": "", "roles": user.roles, "is_active": True, **values}
    return accounts.change_user(actor=lab.admin, user=user, **values)


def attach(lab, campaign):
    return attachments.add_attachment(actor=lab.operator, campaign=campaign, file=ContentFile(b"log", name="log.txt"))


def imported(lab):
    signoff.set_letterhead(actor=lab.manager, name="Fatigue Lab")
    campaign, _ = imports.import_as_campaign(actor=lab.manager, code="OLD", method="life", name="old.csv", data=TABLE)
    run_jobs()
    return campaign


def test_the_performer_signs_and_a_manager_approves_the_same_content(lab):
    campaign = completed(lab)
    before = campaign.events.order_by("sequence").last()
    performed = sign(lab, campaign)
    assert sign_off_of(campaign).stage == "to_approve"
    approval = approve(lab, campaign)

    first, second = json.loads(performed.statement), json.loads(approval.statement)
    assert campaign.status == "approved"
    assert first["history"] == {"length": before.sequence, "hash": before.hash}
    assert (first["meaning"], first["signer_name"], first["declaration"]) == (
        "performed",
        "operator",
        people.RAN_THE_TESTS,
    )
    assert second["content_sha256"] == first["content_sha256"]
    assert second["countersigns"] == hashlib.sha256(performed.statement.encode()).hexdigest()
    assert second["report_sha256"] == hashlib.sha256(current_report(campaign).data).hexdigest()
    assert Event.objects.filter(chain="lab", action="signature.anchored").count() == 2
    assert verify_lab().findings == []


def test_a_wrong_password_signs_nothing(lab):
    campaign = completed(lab)
    with pytest.raises(InputError, match="not your password"):
        sign(lab, campaign, password="wrong")
    sign(lab, campaign)
    with pytest.raises(InputError, match="not your password"):
        approve(lab, campaign, password="")
    assert [signature.meaning for signature in Signature.objects.all()] == ["performed"]


def test_only_those_who_ran_tests_sign_and_only_a_manager_approves(lab):
    campaign = completed(lab)
    for stranger in (lab.person("other", "operator"), lab.manager, lab.auditor, lab.admin):
        with pytest.raises(PermissionDenied):
            sign(lab, campaign, stranger)
    with pytest.raises(Conflict, match="performer must sign first"):
        approve(lab, campaign)
    sign(lab, campaign)
    for other in (lab.operator, lab.auditor, lab.admin):
        with pytest.raises(PermissionDenied):
            approve(lab, campaign, other)


@pytest.mark.parametrize("part", ["starts", "logs"])
def test_a_manager_who_had_a_hand_in_one_test_cannot_approve(lab, part):
    both = lab.person("both", "operator", "manager")
    signoff.set_letterhead(actor=lab.admin, name="Fatigue Lab")
    campaign = lab.campaign("life", plan={"stress": 400, "specimens": 4})
    lab.log(lab.start(campaign, actor=both if part == "starts" else None), actor=both if part == "logs" else None)
    campaigns.finish_campaign(actor=lab.manager, campaign=campaign, reason="Enough.")
    run_jobs()
    sign(lab, campaign)
    with pytest.raises(PermissionDenied, match="Nobody approves their own tests"):
        approve(lab, campaign, both)
    assert sign_off_of(campaign).signers.approvers == [lab.manager]


def test_an_operator_answers_for_imported_tests_and_the_importer_may_then_approve(lab):
    campaign = imported(lab)
    assert json.loads(sign(lab, campaign).statement)["declaration"] == people.IMPORTED_TESTS
    approve(lab, campaign)
    assert campaign.status == "approved"


def test_an_importer_who_signed_as_performer_cannot_approve(lab):
    campaign = imported(lab)
    sign(lab, campaign, lab.manager)
    with pytest.raises(PermissionDenied, match="Nobody approves their own tests"):
        approve(lab, campaign)


def test_when_the_performer_has_left_another_signs_in_their_place_and_says_so(lab):
    campaign, successor = completed(lab), lab.person("successor", "operator")
    rename(lab, lab.operator, is_active=False)
    assert json.loads(sign(lab, campaign, successor).statement)["declaration"] == people.STAND_IN


def test_signing_needs_a_completed_evaluated_campaign_and_a_named_lab(lab):
    campaign = lab.campaign("life", plan={"stress": 400, "specimens": 4})
    lab.test(campaign)
    with pytest.raises(Conflict, match="not completed"):
        sign(lab, campaign)
    campaigns.finish_campaign(actor=lab.manager, campaign=campaign, reason="Enough.")
    with pytest.raises(Conflict, match="does not cover the latest change"):
        sign(lab, campaign)
    Evaluation.objects.update(status="failed")
    with pytest.raises(Conflict, match="evaluation failed"):
        sign(lab, campaign)
    Evaluation.objects.update(status="pending")
    run_jobs()
    with pytest.raises(Conflict, match="no name yet"):
        sign(lab, campaign)
    signoff.set_letterhead(actor=lab.manager, name="Fatigue Lab")
    assert sign_off_of(campaign).stage == "to_sign"
    campaigns.abandon_campaign(actor=lab.manager, campaign=campaign, reason="Wrong heat.")
    with pytest.raises(Conflict, match="abandoned"):
        sign(lab, campaign)


def test_a_history_that_does_not_verify_cannot_be_signed(lab):
    campaign = completed(lab)
    with behind_the_triggers():
        Result.objects.filter(cycles=380_000).update(cycles=830_000)
    with pytest.raises(Conflict, match=r"does not verify.*result of test 3"):
        sign(lab, campaign)


def test_an_altered_evaluation_cannot_be_signed(lab):
    campaign = completed(lab)
    campaign.evaluations.filter(status="done").update(summary={"headline": "It lasts for ever."})
    with pytest.raises(Conflict, match=r"does not verify.*not the sealed ones"):
        sign(lab, campaign)


def test_an_evaluation_that_does_not_follow_from_the_results_is_made_anew_and_not_signed(lab):
    campaign = completed(lab)
    true = seen(campaign)
    waiting = renew(Campaign.objects.get(pk=campaign.pk), actor=lab.manager)
    Evaluation.objects.filter(pk=waiting.pk).update(options=waiting.options | {"confidence": 0.6})  # Before its seal.
    run_jobs()
    with pytest.raises(Conflict, match="made anew"):
        sign(lab, campaign)
    assert sign(lab, campaign).content_sha256 == true


CHANGES = {
    "correction": correct,
    "attachment": attach,
    "amendment": lambda lab, c: campaigns.change_plan(actor=lab.manager, campaign=c, customer="ACME", reason="Late."),
    "material": lambda lab, c: specimens.change_material(
        actor=lab.manager, material=c.material, heat="7", reason="Typo."
    ),
    "letterhead": lambda lab, c: signoff.set_letterhead(actor=lab.admin, name="Other Lab"),
}


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_what_was_seen_is_what_is_signed(lab, change):
    campaign = completed(lab)
    old = seen(campaign)
    sign(lab, campaign)
    change(lab, campaign)
    run_jobs()

    for content in (old, seen(campaign)):
        with pytest.raises(Conflict, match="must sign again"):
            approve(lab, campaign, content_sha256=content)
    with pytest.raises(Conflict, match="changed since you opened it"):
        sign(lab, campaign, content_sha256=old)
    sign(lab, campaign)
    with pytest.raises(Conflict, match="changed since you opened it"):
        approve(lab, campaign, content_sha256=old)
    assert sign_off_of(campaign).stage == "to_approve"


def test_work_elsewhere_in_the_lab_leaves_a_signature_standing(lab):
    campaign = completed(lab)
    sign(lab, campaign)
    rig = campaign.rigs.get()
    lab.test(lab.campaign(rigs=[rig]))
    rigs.record_load_check(actor=lab.operator, rig=rig, set_load=10, measured_load=10.01)
    rename(lab, lab.operator, full_name="Married Name")
    assert sign_off_of(campaign).stage == "to_approve"
    assert not may_correct(lab.operator, campaign, campaign.current_results().first())


def test_a_failed_load_check_after_the_tests_goes_into_the_report(lab):
    campaign = completed(lab)
    sign(lab, campaign)
    rigs.record_load_check(actor=lab.operator, rig=campaign.rigs.get(), set_load=10, measured_load=10.5)
    assert sign_off_of(campaign).stage == "to_sign"
    assert "10 10.5 5 Failed" in pdf_text(current_report(campaign).data)


@pytest.mark.parametrize(
    ("change", "stands"), [(attach, False), (CHANGES["material"], False), (lambda lab, c: lab.rig(), True)]
)
def test_a_change_while_the_report_is_typeset_is_noticed(transactional_db, lab, monkeypatch, change, stands):
    campaign = completed(lab)
    sign(lab, campaign)

    def typeset_meanwhile(*_):
        assert not connection.in_atomic_block, "typesetting must hold no lock"
        change(lab, campaign)
        return b"%PDF"

    monkeypatch.setattr(recording, "typeset", typeset_meanwhile)
    if stands:
        approve(lab, campaign)
    else:
        with pytest.raises(Conflict, match="has changed since"):
            approve(lab, campaign)
    assert Signature.objects.filter(meaning="approved").exists() == stands
    assert verify_lab().findings == []


def test_a_double_click_signs_once(transactional_db, lab):
    campaign = completed(lab)
    content = seen(campaign)

    def click(step, together, answers):
        together.wait()
        try:
            answers.append(step(lab, campaign, content_sha256=content).pk)
        finally:
            connection.close()

    for step in (sign, approve):
        together, answers = threading.Barrier(2), []
        threads = [threading.Thread(target=click, args=(step, together, answers)) for _ in range(2)]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        assert answers == [step(lab, campaign, content_sha256=content).pk] * 2
    assert Signature.objects.count() == 2
    assert verify_lab().findings == []


def test_a_full_disk_approves_nothing(lab, monkeypatch):
    campaign = completed(lab)
    sign(lab, campaign)

    def no_room(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(storage.os, "fsync", no_room)
    with pytest.raises(StorageError):
        approve(lab, campaign)
    assert sign_off_of(campaign).stage == "to_approve"


def test_approval_locks_the_campaign_and_the_database_keeps_the_signatures(lab):
    campaign = approved(lab)
    for change in (correct, attach, CHANGES["amendment"], lambda lab, c: approve(lab, c, lab.person("m2", "manager"))):
        with pytest.raises(Conflict, match="locked"):
            change(lab, campaign)
    with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
        Signature.objects.update(signer_name="Somebody else")


def test_a_change_after_approval_is_a_new_unsigned_revision_and_the_old_one_stays(lab):
    campaign = approved(lab, code="LIFE-7")
    first, issued = campaign.signatures.get(meaning="approved"), current_report(campaign).data
    with pytest.raises(PermissionDenied):
        signoff.open_revision(actor=lab.operator, campaign=campaign, reason="Why not.")
    with pytest.raises(InputError, match="reason"):
        signoff.open_revision(actor=lab.manager, campaign=campaign, reason=" ")

    for _ in range(2):
        campaign = signoff.open_revision(actor=lab.manager, campaign=campaign, reason="Test 1 was misread.")
    with pytest.raises(Conflict, match="Only an approved campaign"):
        signoff.open_revision(actor=lab.manager, campaign=campaign, reason="Another reason.")
    assert (campaign.revision, campaign.status, sign_off_of(campaign).stage) == (2, "completed", "to_sign")

    correct(lab, campaign, actor=lab.operator)
    CHANGES["material"](lab, campaign)
    CHANGES["letterhead"](lab, campaign)
    lab.manager = rename(lab, lab.manager, username="chief", full_name="New Name")
    sign(lab, campaign)
    approve(lab, campaign)

    second = pdf_text(current_report(campaign).data)
    assert "This report replaces LIFE-7, revision 1" in second
    assert "Reason: Test 1 was misread." in second
    assert "Cycles: 410 000 → 455 000" in second
    assert approved_report(first).data == issued
    assert first.evaluation.summary is not None
    assert verify_lab().findings == []


def test_the_letterhead_is_set_by_administrators_and_managers_on_record(lab):
    with pytest.raises(PermissionDenied):
        signoff.set_letterhead(actor=lab.operator, name="Mine")
    signoff.set_letterhead(actor=lab.admin, name="First")
    signoff.set_letterhead(actor=lab.manager, name="Second")
    change = Event.objects.filter(action="letterhead.changed").order_by("sequence").last().changes[0]
    assert (change["old"], change["new"]) == ({"name": "First"}, {"name": "Second"})


def test_a_signature_outlasts_a_move_to_another_time_zone(lab, settings):
    campaign = finished(lab)
    correct(lab, campaign)
    check_load(lab, campaign.rigs.get(), 40, march(14, 23))  # The 15th in Prague.
    sign(lab, campaign)
    settings.TIME_ZONE = "America/Los_Angeles"
    assert sign_off_of(campaign).stage == "to_approve"
    approve(lab, campaign)
    assert "too low on 2025-03-15" in pdf_pages(current_report(campaign).data)[0]
