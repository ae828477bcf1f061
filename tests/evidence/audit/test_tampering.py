"""Each kind of tampering is found and named. With RUNOUT_TEST_DATABASE_URL these run on PostgreSQL."""

from datetime import timedelta

import pytest
from django.db import IntegrityError, connection, models, transaction
from django.db.models import F

from campaigns.base import storage
from campaigns.evidence.audit.verification import verify_campaign, verify_lab
from campaigns.history import triggers
from campaigns.history.hashing import event_hash
from campaigns.history.reading import recorded_models
from campaigns.models import Campaign, Chain, Evaluation, Event, Result, Rig, Run, Signature, Specimen, Study, User
from campaigns.workflow.services import rigs
from campaigns.workflow.services.fractures import change_fracture_lists
from campaigns.workflow.services.layouts import save_layout
from campaigns.workflow.services.run_events import inspect_run
from campaigns.workflow.week.services import set_deadline, set_working_hours
from tests.support.evidence import PHOTO, FullLab, behind_the_triggers, delete, events_of, rehash, shared_by_tests, sql
from tests.support.projects import some_goods, some_project
from tests.support.rig_logs import log_records
from tests.support.week import some_booking

pytestmark = pytest.mark.django_db


@pytest.fixture(scope="module")
def lab(django_db_setup, django_db_blocker):
    with shared_by_tests(django_db_blocker, FullLab) as made:
        yield made


@pytest.fixture(autouse=True)
def _records_of_rarer_kinds(request, lab, db):
    kind = request.getfixturevalue("kind") if "kind" in request.fixturenames else ""
    if kind in ("logreading", "logsettings", "rigtoken"):
        log_records(lab)
    elif kind in ("project", "goods"):
        some_goods(lab, some_project(lab))
    elif kind == "reportlayout":
        save_layout(actor=lab.manager, name="Short")
    elif kind == "spectrum":
        lab.spectrum()
    elif kind == "runevent":
        inspect_run(actor=lab.operator, run=lab.running, cycles=10)
    elif kind == "fracturelists":
        change_fracture_lists(actor=lab.manager, modes=["fatigue", "fretting"])
    elif kind in ("booking", "deadline", "workinghours"):
        some_booking(lab)
        set_deadline(actor=lab.manager, campaign=lab.open, priority="high")
        set_working_hours(actor=lab.manager, holidays=["2027-05-01"])


def assert_found(place, words, *, campaign=None, **options):
    """By the lab's verification and, if one is given, by the campaign's."""
    for found in (verify_lab(**options), *([verify_campaign(campaign, **options)] if campaign else [])):
        assert not found.intact
        assert any(f.place == place and words in f.problem for f in found.findings), "\n".join(map(str, found.findings))


def test_an_untouched_lab_is_intact_and_all_of_it_is_checked(lab):
    found = verify_lab()
    assert found.findings == []
    assert found.events == Event.objects.count()
    assert found.records == sum(model.objects.count() for model in recorded_models().values())
    assert (found.files, found.signatures, len(found.heads)) == (1, 2, 4)
    assert all(verify_campaign(campaign).intact for campaign in Campaign.objects.all())


@pytest.mark.parametrize(
    "values", [{"reason": "None."}, {"actor_name": "manager"}, {"at": F("at") - timedelta(microseconds=1)}]
)
def test_an_altered_event(lab, values):
    with behind_the_triggers():
        events_of(lab.open).filter(sequence=4).update(**values)
    assert_found("Campaign OPEN, event 4", "It was altered", campaign=lab.open)
    assert len(verify_lab().findings) == 1
    assert verify_campaign(lab.signed).intact


def test_an_altered_event_with_a_new_hash(lab):
    event = events_of(lab.open).get(sequence=4)
    with behind_the_triggers():
        events_of(lab.open).filter(sequence=4).update(reason="x", hash=event_hash(vars(event) | {"reason": "x"}))
    assert_found("Campaign OPEN, event 5", "does not follow from the event before", campaign=lab.open)


def test_an_altered_event_of_the_lab(lab):
    with behind_the_triggers():
        events_of(None).filter(sequence=2).update(subject="somebody else")
    assert_found("Lab history, event 2", "It was altered", campaign=lab.open)


@pytest.mark.parametrize(("removed", "words"), [([1], "Event 1, before it, was"), ([3, 4], "Events 3 to 4")])
def test_removed_events(lab, removed, words):
    with behind_the_triggers():
        delete(events_of(lab.open).filter(sequence__in=removed))
    assert_found(f"Campaign OPEN, event {removed[-1] + 1}", words, campaign=lab.open)


def insert_after(campaign, sequence):
    event = events_of(campaign).get(sequence=sequence)
    event.pk, event.sequence, event.previous_hash = None, sequence + 1, event.hash
    event.payload = '{"changes":[],"data":{}}'
    event.hash = event_hash(vars(event))
    event.save()


def test_an_event_inserted_in_the_middle(lab):
    with behind_the_triggers():
        events_of(lab.open).filter(sequence__gt=4).update(sequence=F("sequence") + 100)
        events_of(lab.open).filter(sequence__gt=4).update(sequence=F("sequence") - 99)
    insert_after(lab.open, 4)
    assert_found("Campaign OPEN, event 6", "replaced, inserted or moved", campaign=lab.open)


def test_an_event_added_at_the_end(lab):
    length = events_of(lab.open).count()
    insert_after(lab.open, length)
    assert_found(f"Campaign OPEN, event {length + 1}", "was inserted", campaign=lab.open)


def test_reordered_events(lab):
    with behind_the_triggers():
        for old, new in ((3, 99), (5, 3), (99, 5)):
            events_of(lab.open).filter(sequence=old).update(sequence=new)
    for sequence in (3, 5):
        assert_found(f"Campaign OPEN, event {sequence}", "replaced, inserted or moved")


def test_a_tail_that_was_cut_off(lab):
    with behind_the_triggers():
        delete(events_of(lab.open).filter(sequence__gt=8))
    assert_found("Campaign OPEN, event 9", "cut short", campaign=lab.open)
    with behind_the_triggers():
        rehash(lab.open)
    assert_found(f"Campaign OPEN, result no. {lab.last.pk}", "no event made it", campaign=lab.open)


def test_a_history_cut_short_before_its_signatures(lab):
    with behind_the_triggers():
        delete(events_of(lab.signed).filter(action__in=["signature.performed", "campaign.approved"]))
        delete(Signature.objects.all())
        Campaign.objects.filter(pk=lab.signed.pk).update(status="completed")
        rehash(lab.signed)
    for found in (verify_lab(), verify_campaign(lab.signed)):
        assert found.findings
        assert all("SIGNED" in f.place and "sign" in str(f).lower() for f in found.findings)
    transaction.set_rollback(True)  # A late finding is left without its signature.


def rewrite_cycles(campaign, old, new):
    with behind_the_triggers():
        campaign.results.filter(cycles=old).update(cycles=new)
        for event in events_of(campaign):
            Event.objects.filter(pk=event.pk).update(payload=event.payload.replace(f":{old},", f":{new},"))
        rehash(campaign)


def test_a_signed_history_that_was_written_anew(lab):
    rewrite_cycles(lab.signed, 400_000, 900_000)
    assert any("SIGNED" in finding.place for finding in verify_lab().findings)


def test_an_unsigned_history_that_was_written_anew_is_found_only_by_a_hash_that_was_kept(lab):
    noted = verify_campaign(lab.open).heads[-1].hash
    assert verify_lab(known_hashes=[noted.upper()]).intact
    rewrite_cycles(lab.open, 440_000, 900_000)
    assert verify_lab().intact  # The limit that docs/history.md states.
    assert_found(f"Known hash {noted}", "rewritten or cut short", campaign=lab.open, known_hashes=[noted])


def test_a_plan_that_was_written_anew(lab):
    with behind_the_triggers():
        events_of(lab.open).filter(sequence=1).update(actor_name="operator")
        rehash(lab.open)
    assert_found("Campaign OPEN, event 1", "this campaign began", campaign=lab.open)


def test_a_removed_campaign(lab):
    with behind_the_triggers():
        own = (recorded_models()[kind] for kind in ("preparation", "order"))
        for model in (Event, Evaluation, Run, *own, Campaign.rigs.through):
            delete(model.objects.filter(campaign=lab.gear))
        delete(Campaign.objects.filter(pk=lab.gear.pk))
        delete(Chain.objects.filter(name=f"campaign-{lab.gear.pk}"))
    assert_found("Campaign GEAR", "The whole campaign was removed")


def test_a_campaign_that_was_inserted(lab):
    Campaign.objects.create(
        code="FORGED", kind="imported", seed=1, created_by=lab.manager, created_at=lab.open.created_at
    )
    assert_found("Campaign FORGED", "does not know this campaign")


def test_a_changed_result_is_named_with_both_values(lab):
    with behind_the_triggers():
        Result.objects.filter(pk=lab.last.pk).update(cycles=5_000_000)
    place = f"Campaign OPEN, result of test 3 ({lab.last.run.specimen_code})"
    assert_found(place, "cycles is 5000000, but the history says 500000", campaign=lab.open)
    assert len(verify_lab().findings) == 1


def test_a_correction_that_was_inserted(lab):
    forged = Result.objects.get(pk=lab.last.pk)
    forged.pk, forged.supersedes_id, forged.cycles = None, lab.last.pk, 900_000
    forged.save()
    assert_found(f"Campaign OPEN, result of test 3 ({lab.last.run.specimen_code})", "inserted", campaign=lab.open)


def test_a_correction_that_was_deleted(lab):
    with behind_the_triggers():
        delete(Result.objects.filter(pk=lab.correction.pk))
    assert_found(f"Campaign OPEN, result of test 1 ({lab.first.run.specimen_code})", "deleted", campaign=lab.open)


def other_value(field, value):
    if isinstance(field, models.ForeignKey):
        return field.related_model.objects.exclude(pk=value).values_list("pk", flat=True).last()
    if isinstance(field, models.JSONField):
        return {"forged": True}
    if isinstance(field, models.DateField):
        unset = "2020-01-01T00:00Z" if isinstance(field, models.DateTimeField) else "2020-01-01"
        return value - timedelta(days=1) if value else unset
    if isinstance(field, models.BooleanField):
        return not value
    return "?" if isinstance(value, str) else (value or 0) + 17


@pytest.mark.parametrize("kind", recorded_models())
def test_a_direct_change_to_any_field_of_any_record(lab, kind):
    model = recorded_models()[kind]
    record, changed = model.objects.latest("pk"), []
    with behind_the_triggers():
        for field in model._meta.fields:
            value = other_value(field, getattr(record, field.attname))
            if field.name in ("id", "campaign", *model.UNRECORDED) or value is None:
                continue
            try:
                with transaction.atomic():
                    model.objects.filter(pk=record.pk).update(**{field.attname: value})
                changed.append(field.name)
            except IntegrityError:
                pass  # The database itself refuses this one.
    problems = " ".join(f.problem for f in verify_lab().findings if "changed directly" in f.problem)
    assert changed
    assert [name for name in changed if f" {name.replace('_', ' ')} " not in problems] == []


@pytest.mark.parametrize("kind", recorded_models())
def test_a_record_of_any_kind_that_was_given_another_id(lab, kind):
    """That is one deleted and one inserted. Rows that refer to it are left dangling until the rollback."""
    rows = recorded_models()[kind].objects
    with transaction.atomic():
        with behind_the_triggers():
            rows.filter(pk=rows.latest("pk").pk).update(id=10**6)
        problems = " ".join(finding.problem for finding in verify_lab().findings)
        transaction.set_rollback(True)
    assert "It was deleted" in problems
    assert "It was inserted directly" in problems


def test_a_result_moved_to_another_campaign(lab):
    with behind_the_triggers():
        Result.objects.filter(pk=lab.last.pk).update(campaign=lab.gear)
    assert_found(f"Campaign GEAR, result no. {lab.last.pk}", "inserted", campaign=lab.gear)
    assert not verify_campaign(lab.open).intact


def test_a_rig_added_to_a_plan(lab):
    lab.open.rigs.add(lab.running.rig)
    assert_found("Campaign OPEN, campaign OPEN", "rigs is", campaign=lab.open)


def test_a_role_that_was_given_directly(lab):
    User.objects.filter(username="auditor").update(roles=["manager"])
    assert_found("Lab history, user auditor", "roles is ['manager'], but the history says ['auditor']")


def test_a_direct_change_is_not_hidden_by_a_proper_one_afterwards(lab):
    Rig.objects.filter(pk=lab.running.rig_id).update(capacity=9999)
    rigs.change_rig(actor=lab.manager, rig=lab.running.rig, capacity=1500, reason="Back again.")
    assert_found(f"Lab history, event {events_of(None).count()}", "capacity was 9999, but the history says 1500")


def test_a_specimen_put_back_into_stock(lab):
    for specimen, state in (
        (lab.last.run.specimen, "tested"),
        (lab.running.specimen, "running"),
        (lab.spare, "scrapped"),
    ):
        Specimen.objects.filter(pk=specimen.pk).update(state="available")
        assert_found(f"Lab history, specimen {specimen}", f"by the history it is {state}")
    assert not verify_campaign(lab.open).intact


@pytest.mark.parametrize(("name", "right"), [("tests_done", 3), ("tests_planned", 15)])
def test_a_changed_count(lab, name, right):
    Campaign.objects.filter(pk=lab.open.pk).update(**{name: 9})
    assert_found("Campaign OPEN", f"is 9, but the history gives {right}", campaign=lab.open)


def test_an_evaluation_that_was_removed_so_that_an_older_one_shows(lab):
    delete(lab.open.evaluations.filter(version=lab.open.version))
    assert_found("Campaign OPEN", "newest evaluation", campaign=lab.open)


@pytest.mark.parametrize(
    "values", [{"headline": "All is well."}, {"summary": {"headline": "Fine."}}, {"numbers": {"matches": True}}]
)
def test_a_changed_answer_of_a_study(lab, values):
    Study.objects.update(**values)
    assert_found("Lab history, study Replay of GEAR", "answer was changed")


def test_a_swapped_and_a_missing_attachment(lab):
    path = storage.path_of(lab.photo.sha256)
    try:
        path.write_bytes(PHOTO.upper())
        assert_found("Campaign OPEN, attachment fracture.png", "swapped or altered", campaign=lab.open)
        path.unlink()
        assert_found("Campaign OPEN, attachment fracture.png", "missing", campaign=lab.open)
    finally:
        path.write_bytes(PHOTO)


def test_missing_triggers(lab):
    triggers.remove()
    assert_found("Database", "campaigns_result_no_update is missing", campaign=lab.open)


@pytest.mark.parametrize(
    "payload", ["{not json", "[]", '{"changes":[{"record":"run"}],"data":1}', "[" * 100_000], ids=len
)
def test_an_event_whose_content_is_damaged(lab, signed_in, payload):
    with behind_the_triggers():
        events_of(lab.open).filter(sequence=4).update(payload=payload)
        events_of(None).filter(action__in=["campaign.opened", "signature.anchored"]).update(payload=payload)
    assert_found("Campaign OPEN, event 4", "damaged", campaign=lab.open)
    auditor, event = signed_in("auditor"), events_of(lab.open).get(sequence=4)
    assert auditor.get("/history/").status_code == 200
    for page in (f"/history/events/{event.pk}/", f"/campaigns/{lab.open.pk}/history/5/"):
        assert "is damaged" in auditor.get(page).text


def test_an_unknown_hash_version(lab):
    with behind_the_triggers():
        events_of(lab.open).filter(sequence=2).update(hash_version=99)
    assert_found("Campaign OPEN, event 2", "hash version, 99, is unknown", campaign=lab.open)


def test_a_history_of_no_campaign(lab):
    with behind_the_triggers():
        events_of(lab.open).filter(sequence=8).update(chain="elsewhere")
    assert_found("History 'elsewhere'", "neither the lab's nor a campaign's")


def test_cells_that_are_not_of_their_columns_type(lab):
    no_time = "12026-01-01" if connection.vendor == "postgresql" else "2026-13-45 00:00:00"
    with transaction.atomic():
        with behind_the_triggers():
            sql("UPDATE campaigns_result SET recorded_at = %s WHERE id = %s", no_time, lab.last.pk)
            sql("UPDATE campaigns_event SET at = %s WHERE id = %s", no_time, events_of(lab.open)[2].pk)
            if connection.vendor == "sqlite":  # It stores anything anywhere.
                sql("UPDATE campaigns_run SET stress = 'high', specimen_code = x'ff00', number = 'n' || id")
                sql("UPDATE campaigns_rig SET name = CAST(x'ff' AS TEXT) || id")
                sql("UPDATE campaigns_campaign SET tests_done = 'many'")
                sql("UPDATE campaigns_chain SET length = 'long'")
        assert_found("Campaign OPEN, event 3", "It was altered", campaign=lab.open)
        assert_found(f"Campaign OPEN, result of test 3 ({lab.last.run.specimen_code})", "recorded at is '(unreadable)'")
        transaction.set_rollback(True)
