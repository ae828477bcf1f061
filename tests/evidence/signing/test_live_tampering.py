"""Someone who can write to the database, and knows how events are hashed, still cannot get past a signature."""

import json

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.db import transaction

from campaigns.base import storage
from campaigns.base.errors import Conflict
from campaigns.evidence.audit.verification import verify_campaign, verify_lab
from campaigns.evidence.signing import keys
from campaigns.evidence.signing.statements import evaluation_digest
from campaigns.evidence.signoff import recording
from campaigns.evidence.signoff.documents import current_report
from campaigns.history.writing import record_event, update
from campaigns.models import Campaign, Evaluation, Event, Material, Result, Signature
from tests.support.signoff import approved, behind_the_triggers, completed, edit_payload, rehash, sign


@pytest.fixture
def _own_folder(settings, tmp_path):
    settings.DATA_FOLDER = tmp_path


@pytest.fixture(autouse=True)
def _no_typesetting(monkeypatch):
    """Only the hash of the PDF matters here."""
    monkeypatch.setattr(recording, "typeset", lambda content, issue: f"%PDF {issue}".encode())


def chain_of(campaign):
    return f"campaign-{campaign.pk}"


def cut_before_the_signatures(campaign):
    campaign.events.filter(action__in=["signature.performed", "campaign.approved"]).delete()
    Signature.objects.all().delete()
    Campaign.objects.update(status="completed")
    rehash(chain_of(campaign))


def rewrite_a_result(campaign):
    result = Result.objects.get(cycles=380_000)
    Result.objects.filter(pk=result.pk).update(cycles=830_000)
    event = campaign.events.get(action="result.logged", payload__contains="380000")
    edit_payload(event, lambda payload: payload["changes"][0]["new"].update(cycles=830_000))
    rehash(chain_of(campaign))


def rewrite_the_material(campaign):
    Material.objects.update(grade="C45")
    edit_payload(Event.objects.get(action="material.registered"), lambda p: p["changes"][0]["new"].update(grade="C45"))
    rehash("lab")


def remove_the_anchors(campaign):
    Event.objects.filter(action="signature.anchored").delete()
    rehash("lab")


def rewrite_the_approval(campaign, **values):
    campaign.signatures.filter(meaning="approved").update(**values)
    edit_payload(campaign.events.get(action="campaign.approved"), lambda p: p["changes"][0]["new"].update(values))
    rehash(chain_of(campaign))


def rename_the_approver(campaign):
    rewrite_the_approval(campaign, signer_name="The director")


def alter_the_statement(campaign):
    statement = campaign.signatures.get(meaning="approved").statement
    rewrite_the_approval(campaign, signer_name="director", statement=statement.replace('"manager"', '"director"'))


def sign_with_another_key(campaign):
    key, statement = keys.LabKey(Ed25519PrivateKey.generate()), campaign.signatures.get(meaning="approved").statement
    rewrite_the_approval(campaign, public_key=key.public, value=key.sign(statement.encode()))


def append_a_change(campaign):
    with transaction.atomic():
        change = update(campaign, customer="Somebody else")
        record_event("campaign.amended", actor=None, subject=campaign, campaign=campaign, changes=[change])


def slip_a_change_into_the_approval(campaign):
    def slip(payload):
        payload["changes"][1]["old"]["customer"], payload["changes"][1]["new"]["customer"] = "", "Somebody else"

    Campaign.objects.update(customer="Somebody else")
    edit_payload(campaign.events.get(action="campaign.approved"), slip)
    rehash(chain_of(campaign))
    head = campaign.events.get(action="campaign.approved").hash
    edit_payload(
        Event.objects.filter(chain="lab").latest("sequence"), lambda payload: payload["data"].update(head=head)
    )
    rehash("lab")


def stored(campaign, field):
    return storage.path_of(getattr(campaign.signatures.get(meaning="approved"), field))


TAMPERING = {
    "cut short": (cut_before_the_signatures, "approval of revision 1: The history was cut short before this signature"),
    "result rewritten": (rewrite_a_result, "The campaign's history up to event 11 is not the one that was signed"),
    "material rewritten": (rewrite_the_material, "The lab's history up to event"),
    "anchors removed": (remove_the_anchors, "The lab's history does not know it"),
    "approver renamed": (rename_the_approver, "differs from what was signed, in: signer name"),
    "statement altered": (alter_the_statement, "not a valid signature of its statement"),
    "another key": (sign_with_another_key, "a key that is not the lab's"),
    "event appended": (append_a_change, "Event 14 changes the campaign while this approval locked it"),
    "approval padded": (slip_a_change_into_the_approval, "Event 13 changes the campaign while this approval locked it"),
    "numbers": (lambda c: Evaluation.objects.update(numbers={}), "evaluation was changed after it was signed"),
    "summary": (lambda c: Evaluation.objects.update(summary={"headline": "Fine."}), "evaluation was changed after"),
    "pdf swapped": (lambda c: stored(c, "report_sha256").write_bytes(b"%PDF"), "PDF of the report was swapped"),
    "content removed": (lambda c: stored(c, "content_sha256").unlink(), "signed content of the report is missing"),
}


@pytest.mark.parametrize(("tamper", "named"), TAMPERING.values(), ids=TAMPERING)
def test_tampering_with_a_signed_campaign_is_found_and_named(lab, tamper, named):
    campaign = approved(lab)
    assert verify_lab().findings == []
    with behind_the_triggers():
        tamper(campaign)
    for verification in (verify_lab(), verify_campaign(campaign)):
        assert named in "\n".join(map(str, verification.findings))


def test_an_approval_without_a_signature_is_found(lab):
    campaign = completed(lab)
    with transaction.atomic():
        change = update(campaign, status="approved")
        record_event("campaign.approved", actor=lab.manager, subject=campaign, campaign=campaign, changes=[change])
    assert [finding.problem for finding in verify_lab().findings] == [
        "It is marked as approved, but nobody signed that."
    ]


def test_an_altered_pdf_is_not_handed_out(lab):
    campaign = approved(lab)
    stored(campaign, "report_sha256").write_bytes(b"%PDF")
    with pytest.raises(Conflict, match="altered"):
        current_report(campaign)


@pytest.mark.usefixtures("_own_folder")
def test_a_lost_key_is_not_silently_replaced_and_can_be_retired(lab):
    first, second = completed(lab), completed(lab)
    sign(lab, first)
    public, old = keys.lab_key().public_pem, keys.lab_fingerprint()
    keys.key_path().unlink()
    with pytest.raises(Conflict, match="is missing"):
        sign(lab, second)
    assert "the lab's key is missing" in verify_lab().findings[0].problem

    (keys.key_path().parent / "retired").mkdir()
    (keys.key_path().parent / "retired" / "public-key.pem").write_bytes(public)
    sign(lab, second)
    assert keys.lab_fingerprint() not in ("", old)
    assert verify_lab().findings == []


@pytest.mark.usefixtures("_own_folder")
def test_a_damaged_key_is_named(lab):
    campaign = completed(lab)
    keys.lab_key()
    keys.key_path().write_text("half a key")
    with pytest.raises(Conflict, match="is damaged"):
        sign(lab, campaign)


def test_the_evaluations_digest_survives_a_databases_spelling_of_numbers(lab):
    evaluation = completed(lab).evaluations.latest("version")
    evaluation.numbers = json.loads('{"b": [1e22, 1.5e300, -0.0, 2.0], "a": 1e-7}')
    before = evaluation_digest(vars(evaluation))
    evaluation.save()
    evaluation.refresh_from_db()
    assert evaluation_digest(vars(evaluation)) == before
