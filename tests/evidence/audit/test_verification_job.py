"""The verification of the whole lab, as a job and by night."""

from datetime import UTC, datetime, timedelta

import pytest

from campaigns.base import clock
from campaigns.evidence.audit import verification_study
from campaigns.models import Material, Study
from campaigns.workflow.jobs.nightly import start_nightly_verification
from campaigns.workflow.services.verification import start_verification
from tests.support.lab import Lab, run_jobs


def test_the_page_and_the_api_start_a_job(lab, signed_in):
    auditor, api = signed_in("auditor"), lab.api("auditor")
    page = auditor.post("/history/verify/").url
    assert "Waiting for its turn" in auditor.get(page).text
    study = api.post("/api/v1/verifications/", {"known_hash": "0" * 64}).json()
    run_jobs()
    assert "Intact: nothing was altered" in auditor.get(page).text
    numbers = api.get(f"/api/v1/studies/{study['id']}/").json()["numbers"]
    assert (numbers["intact"], numbers["findings"][0]["place"]) == (False, f"Known hash {'0' * 64}")
    assert "records were altered" not in auditor.get("/").text  # A mistyped hash alarms nobody else.


@pytest.mark.django_db(transaction=True)
def test_progress_is_stored_while_the_snapshot_is_held(monkeypatch):
    monkeypatch.setattr("campaigns.workflow.jobs.sending._hand_over", lambda message: None)
    lab = Lab()
    lab.test(lab.campaign())
    study = start_verification(actor=lab.auditor)
    answer = verification_study.run(study, lambda share: Study.objects.update(progress=share))
    assert answer.numbers["intact"]
    assert 0 < Study.objects.get().progress < 1


def test_it_runs_once_a_night_and_the_dashboard_tells_of_an_alteration(lab, signed_in):
    assert start_nightly_verification() is None
    Material.objects.filter(pk=lab.material.pk).update(grade="Cheese")
    night = datetime(clock.today().year + 1, 1, 10, 1, 1, tzinfo=UTC)  # 02:01 in Prague.
    started = []
    for hours in (0, 1, 23, 24 + 7):
        with clock.fixed_at(night + timedelta(hours=hours)):
            started.append(bool(start_nightly_verification()))
    assert started == [True, False, False, True]
    run_jobs()
    assert "found that records were altered" in signed_in("operator").get("/").text
    page = signed_in("auditor").get(Study.objects.last().get_absolute_url()).text
    assert ["Started by Runout" in page, "Cheese" in page] == [True, True]
