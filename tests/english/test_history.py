"""The history's pages under the pseudo-locale. What was hashed into an event, or typed, stays as it is."""

import html
import re

from django.urls import reverse
from django.utils.html import strip_tags

from analysis.messages import Text
from campaigns.models import Evaluation, Event, Run
from campaigns.workflow.services.replay import start_replay
from campaigns.workflow.services.verification import start_verification
from tests.support.catalogues import PSEUDO, latin_words
from tests.support.evidence import correct
from tests.support.lab import run_jobs


def test_no_english_is_left(lab, signed_in, pseudo_locale):
    campaign = lab.staircase("XO", stock=3)
    correct(lab, campaign.results.earliest("pk"), "runout")
    run_jobs()
    Evaluation.objects.filter(status="done").update(software_version="0.9")
    studies = [start_replay(actor=lab.auditor), start_verification(actor=lab.auditor)]
    run_jobs()
    here, auditor = f"/campaigns/{campaign.pk}/history/", signed_in("auditor")
    started = campaign.events.filter(action="run.started").last()
    pages = [
        f"{here}?kind=results",
        f"{here}review/",
        f"{here}verify/",
        f"{here}replay/",
        reverse("event", args=[started.pk]),
    ]
    kept = Event.objects.values_list("subject", "actor_name", "reason")
    typed = latin_words(" ".join(text for row in kept for text in row)) | {"Runout", "Python", "numpy", "scipy"}
    typed |= latin_words(f"{campaign.title} {lab.auditor} {list(campaign.results.values_list('warnings'))}")

    missed = {}
    for address in [*pages, *(study.get_absolute_url() for study in studies)]:
        page = auditor.get(address, headers={"Accept-Language": PSEUDO})
        assert page.status_code == 200, address
        text = html.unescape(strip_tags(re.search("<main.*</main>", page.text, re.DOTALL)[0].replace("<", " <")))
        missed |= dict.fromkeys(latin_words(text) - typed, address)
    assert not missed, str(missed)


def test_a_program_gets_a_runs_advice_without_its_messages(lab):
    run = lab.start(lab.campaign(stock=1))
    assert isinstance(Run.objects.get().advice_reason, Text)
    advice = lab.api("auditor").get(f"/api/v1/runs/{run.pk}/").json()["advice"]
    assert set(advice) == {"stress", "reason", "status", "warnings", "software_version"}
