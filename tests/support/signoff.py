"""Campaigns at each stage of their sign-off, and ways to meddle with them behind the services' back."""

import io
import json
from contextlib import contextmanager

import pypdf
from django.db import connection

from campaigns.evidence.signoff import services as signoff
from campaigns.evidence.signoff.findings import findings_at
from campaigns.evidence.signoff.standing import sign_off_of
from campaigns.history import triggers
from campaigns.history.hashing import canonical, event_hash
from campaigns.models import Chain, Event, Letterhead
from campaigns.workflow.projects.comparison import ask_for_comparison
from campaigns.workflow.projects.services import assign_campaign
from campaigns.workflow.services import results
from campaigns.workflow.services.result_rules import Entry
from tests.support.lab import PASSWORD, run_jobs
from tests.support.projects import some_project

LIVES = (410_000, 520_000, 380_000, 660_000)


def completed(lab, lives=LIVES, **values):
    """A life test of four specimens, evaluated, in a lab that has a name."""
    if not Letterhead.objects.exists():
        signoff.set_letterhead(actor=lab.admin, name="Fatigue Lab", address="1 Rig Road\nTestville")
    campaign = lab.campaign("life", **{"plan": {"stress": 400, "specimens": 4}, "stock": 6, **values})
    for cycles in lives:
        lab.test(campaign, "failure", cycles)
    run_jobs()
    return campaign


def seen(campaign):
    return sign_off_of(campaign).content_sha256


def sign(lab, campaign, actor=None, **values):
    values = {"content_sha256": seen(campaign), "password": PASSWORD, **values}
    return signoff.sign_as_performer(actor=actor or lab.operator, campaign=campaign, **values)


def approve(lab, campaign, actor=None, **values):
    """With an answer to each grave finding."""
    now = sign_off_of(campaign)
    answers = {one.key: "No effect." for one in findings_at(now, actor or lab.manager).listed if one.grave}
    values = {"content_sha256": now.content_sha256, "password": PASSWORD, "answers": answers, **values}
    approval = signoff.approve_campaign(actor=actor or lab.manager, campaign=campaign, **values)
    campaign.refresh_from_db()
    return approval


def approved(lab, **values):
    campaign = completed(lab, **values)
    sign(lab, campaign)
    approve(lab, campaign)
    return campaign


def completed_project(lab, code="P-1", variants=2):
    """Each further variant lasts three times as long as the one before."""
    project = some_project(lab, code)
    for place, name in enumerate(["ground", "peened", "rolled"][:variants]):
        campaign = completed(lab, [cycles * 3**place for cycles in LIVES], code=f"{code}-{place + 1}")
        assign_campaign(actor=lab.manager, campaign=campaign, project=project, variant=name)
    ask_for_comparison(project)
    run_jobs()
    return project


def approved_project(lab, **values):
    project = completed_project(lab, **values)
    sign(lab, project)
    approve(lab, project)
    return project


def correct(lab, campaign, cycles=455_000, actor=None):
    entry, first = Entry(outcome="failure", cycles=cycles), campaign.current_results().first()
    results.correct_result(actor=actor or lab.manager, result=first, entry=entry, reason="Misread counter.")
    run_jobs()


def pdf_pages(data):
    """Each page's text, with all white space as single blanks."""
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(io.BytesIO(data)).pages]


def pdf_text(data):
    return " ".join(pdf_pages(data))


@contextmanager
def behind_the_triggers():
    connection.check_constraints()  # PostgreSQL alters no table that has deferred checks waiting.
    with triggers.lifted():
        yield
        connection.check_constraints()


def rehash(chain):
    """Give a meddled chain good hashes again, as anybody who knows the rule can."""
    previous, length = "", 0
    for length, event in enumerate(Event.objects.filter(chain=chain).order_by("sequence"), 1):
        event.sequence, event.previous_hash = length, previous
        previous = event.hash = event_hash(vars(event))
        event.save()
    Chain.objects.filter(name=chain).update(length=length, head=previous)


def edit_payload(event, edit):
    payload = json.loads(event.payload)
    edit(payload)
    Event.objects.filter(pk=event.pk).update(payload=canonical(payload))
