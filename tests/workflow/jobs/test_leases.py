"""The rules that the fault tests rely on, one at a time."""

from datetime import timedelta

import pytest
from django.db import OperationalError
from django.utils import timezone

from analysis import InputError
from campaigns.models import Evaluation, Study
from campaigns.workflow.jobs import sending
from campaigns.workflow.jobs import sweep as sweeping
from campaigns.workflow.jobs.leases import Cancelled, Lease
from campaigns.workflow.jobs.work import compute, run_evaluation


@pytest.fixture
def job(lab):
    return lab.staircase("XO").evaluations.latest("version")


@pytest.fixture
def sweep(monkeypatch):
    """Sweep, this many seconds from now, and answer with the ids that were sent."""

    def after(seconds, **options):
        sent = []
        monkeypatch.setattr(sweeping, "send", sent.extend)
        for waiting in Evaluation.objects.all():
            Evaluation.objects.filter(pk=waiting.pk).update(due_at=waiting.due_at - timedelta(seconds=seconds))
        sweeping.sweep(**options)
        return [pk for _, _, pk in sent]

    return after


def test_a_lost_message_is_sent_again_but_only_the_newest(job, sweep):
    assert sweep(0) == []
    assert sweep(60) == [job.pk]
    assert sweep(0) == []
    assert {older.status for older in Evaluation.objects.exclude(pk=job.pk)} == {"cancelled"}


def test_of_the_messages_that_wait_together_only_each_campaigns_newest_is_sent(
    lab, monkeypatch, django_capture_on_commit_callbacks
):
    errands = []
    monkeypatch.setattr(sending, "_hand_over", errands.append)
    with django_capture_on_commit_callbacks(execute=True):
        first, second = lab.staircase("X", stock=3), lab.staircase("XO", stock=2)
        lab.test(first)
    newest = [sending.message_for(Evaluation, one.evaluations.latest("version").pk) for one in (first, second)]
    studies = [sending.message_for(Study, pk) for pk in (first.pk, second.pk)]
    assert sending.still_wanted([*errands, *((study, None) for study in studies)]) == [*newest, *studies]
    assert sending.still_wanted(reversed(errands)) == newest  # Threads may hand them over in any order.


def test_a_worker_that_was_given_up_on_writes_nothing(job, sweep):
    silent = Lease.claim(Evaluation, job.pk)
    assert Lease.claim(Evaluation, job.pk) is None
    assert sweep(0) == []
    assert sweep(60) == [job.pk]
    successor = Lease.claim(Evaluation, job.pk)
    with pytest.raises(Cancelled):
        silent.report_progress(0.5)
    silent.run(lambda: compute(job), lambda _: pytest.fail("The stale worker went on."))
    job.refresh_from_db()
    assert (job.status, job.numbers) == ("running", None)
    successor.run(lambda: compute(job), lambda _: None)
    job.refresh_from_db()
    assert (job.status, job.attempts) == ("done", 2)


def test_a_job_that_kills_every_worker_is_given_up(job, sweep):
    for _ in range(sweeping.MOST_ATTEMPTS):
        assert Lease.claim(Evaluation, job.pk)
        sent = sweep(0, at_start=True)
    job.refresh_from_db()
    assert (sent, job.status) == ([], "failed")
    assert "short of memory" in job.error


def test_an_overtaken_evaluation_is_not_run(job):
    older = Evaluation.objects.get(version=job.version - 1)
    run_evaluation(older.pk)
    older.refresh_from_db()
    assert (older.status, older.numbers) == ("cancelled", None)


@pytest.mark.parametrize(
    ("error", "told"), [(InputError("No such level."), "No such level."), (KeyError("/secret/path"), "(KeyError)")]
)
def test_a_failure_is_stored_in_words(job, error, told):
    def work():
        raise error

    Lease.claim(Evaluation, job.pk).run(work, lambda _: None)
    job.refresh_from_db()
    assert (job.status, told in job.error, "secret" in job.error) == ("failed", True, False)


def test_an_outage_of_the_database_is_not_the_jobs_failure(job, sweep):
    def work():
        raise OperationalError("server closed the connection")

    with pytest.raises(OperationalError):
        Lease.claim(Evaluation, job.pk).run(work, lambda _: None)
    assert sweep(60) == [job.pk]


def test_health_tells_of_an_evaluation_that_waits_too_long(transactional_db, lab, client, monkeypatch):
    monkeypatch.setattr("campaigns.server.health.PATIENCE_SECONDS", 60)
    monkeypatch.setattr("campaigns.workflow.jobs.sending._hand_over", lambda _: None)
    lab.staircase("X")
    assert client.get("/health/").json()["status"] == "ok"
    Evaluation.objects.update(created_at=timezone.now() - timedelta(hours=1))
    health = client.get("/health/").json()
    assert (health["status"], health["oldest_waiting_study_seconds"]) == ("degraded", None)
    assert 3600 <= health["oldest_waiting_evaluation_seconds"] < 3700
