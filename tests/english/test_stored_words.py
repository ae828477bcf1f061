"""Runout's own words in a record reach the reader's language, under the same proof as their English."""

import json

import pytest

from analysis import InputError
from analysis.messages import Message, has_code
from campaigns.evidence.audit import timeline
from campaigns.evidence.audit.verification import verify_lab
from campaigns.models import Event, Result, Run, Study
from campaigns.workflow.jobs import work
from campaigns.workflow.services.verification import start_verification
from tests.support.evidence import behind_the_triggers
from tests.support.lab import run_jobs

OTHER = {"code": "job.done"}


@pytest.fixture
def campaign(lab):
    """Its result has a warning."""
    campaign = lab.campaign()
    lab.test(campaign, "runout", 1000)
    return campaign


def found():
    return " ".join(map(str, verify_lab().findings))


def test_altered_messages_of_a_record_are_found(campaign):
    assert has_code(Result.objects.get().warnings[0], "result.short_of_limit")
    assert has_code(Run.objects.get().setting["name"], "setting.force_amplitude")
    assert found() == ""
    for messages in ({"warnings/0": OTHER}, {}, ["nonsense"]):
        with behind_the_triggers():
            Result.objects.update(messages=messages)
        assert "messages" in found()
        assert "short of the limit" in Result.objects.get().warnings[0]


def test_altered_words_of_a_study_are_found(lab):
    study = start_verification(actor=lab.manager)
    run_jobs()
    study.refresh_from_db()
    assert has_code(study.title, "study.verification_title")
    for values in (
        {"messages": {"title": OTHER}},
        {"answer_messages": {"headline": OTHER}},
        {"summary": study.summary | {"messages": {"headline": OTHER}}},
    ):
        assert found() == ""
        Study.objects.update(**values)
        assert "changed directly" in found(), values
        study.save()


def test_a_jobs_error_is_a_message(campaign, monkeypatch):
    def refuse(_):
        raise InputError(Message("test.refusal", "No."))

    monkeypatch.setattr(work, "compute", refuse)
    run_jobs()
    assert has_code(campaign.evaluations.latest("version").error, "test.refusal")


def test_the_subject_of_an_event_too_large_to_open_is_a_message(campaign, monkeypatch):
    monkeypatch.setattr(timeline, "LONGEST_PAYLOAD", 500)
    (entry,) = timeline.timeline_page(timeline.Selection(kind="run.started")).entries
    assert entry.large
    assert has_code(entry.event.subject, "name.test_on_rig")


def test_programs_get_the_english_alone(campaign, signed_in, pseudo_locale):
    client, event = signed_in("auditor"), Event.objects.get(action="result.logged")
    given = client.get(f"/api/v1/events/{event.pk}/", headers={"Accept-Language": pseudo_locale}).json()
    assert given["subject"] == f"Test 1 ({Run.objects.get().specimen_code})"
    assert "subject" in json.loads(given["payload"])["messages"]
    records = client.get(f"/api/v1/events/{event.pk}/records/").json()["records"]
    assert {"run", "result"} <= {record["record"] for record in records}
    assert "messages" not in json.dumps(records)
