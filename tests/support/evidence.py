"""A lab with a record of every kind, and the means to edit its database behind Runout's back."""

from contextlib import contextmanager
from datetime import timedelta

from django.core.files.base import ContentFile
from django.db import connection, transaction

from campaigns.base import clock
from campaigns.evidence.signoff import services as signoff
from campaigns.evidence.signoff.standing import sign_off_of
from campaigns.history import triggers
from campaigns.history.hashing import chain_name, event_hash
from campaigns.models import Chain, Event, LateFinding
from campaigns.workflow.services import attachments, campaigns, results, rigs, specimens, tokens
from campaigns.workflow.services.orders import change_order
from campaigns.workflow.services.rehearsals import keep_rates
from campaigns.workflow.services.replay import start_replay
from campaigns.workflow.services.result_rules import Entry
from tests.support.lab import PASSWORD, Lab, run_jobs

PHOTO = b"a simulated photo of a fracture"


class FullLab(Lab):
    """`signed` is an approved campaign, `open` a running one with a correction, and `gear` has a run on its rig."""

    def __init__(self):
        super().__init__()
        signoff.set_letterhead(actor=self.manager, name="Simulated lab")
        self.token, _ = tokens.issue_token(actor=self.operator, user=self.operator, name="rig")
        self.signed = self.staircase("XOXO", code="SIGNED", stock=4)
        campaigns.finish_campaign(actor=self.manager, campaign=self.signed, reason="Enough.")
        run_jobs()
        self.signed.refresh_from_db()
        for sign, actor in ((signoff.sign_as_performer, self.operator), (signoff.approve_campaign, self.manager)):
            seen = sign_off_of(self.signed).content_sha256
            sign(actor=actor, campaign=self.signed, content_sha256=seen, password=PASSWORD)
        self._trouble_after_approval()
        self.gear = self.campaign("gear-standard", code="GEAR", stock=2)
        change_order(actor=self.manager, campaign=self.gear, number="4711", rule="drewniak-line")
        keep_rates(actor=self.manager, values={"specimen_cost": 45})
        self.running = self.start(self.gear)
        rigs.record_load_check(actor=self.operator, rig=self.running.rig, set_load=100, measured_load=100.2)
        self.open = self.staircase("XO", code="OPEN", stock=6)
        self.first = self.open.results.earliest("pk")
        self.photo = attachments.add_attachment(
            actor=self.operator, run=self.first.run, file=ContentFile(PHOTO, "fracture.png")
        )
        self.correction = correct(self, self.first, cycles=440_000)
        self.last = self.test(self.open)
        self.spare = self.open.design.specimens.latest("pk")
        specimens.scrap_specimen(actor=self.manager, specimen=self.spare, reason="A machining mark.")
        self.study = start_replay(actor=self.auditor, campaign=self.gear)
        run_jobs()

    def _trouble_after_approval(self):
        rig = self.signed.rigs.get()
        rigs.withdraw_calibration(actor=self.manager, calibration=rig.calibrations.get(), reason="Another rig's.")
        late = list(LateFinding.objects.values_list("pk", flat=True))
        signoff.let_report_stand(actor=self.manager, campaign=self.signed, findings=late, reason="Checked since.")


def correct(lab, result, outcome="failure", *, why="", reason="Misread the counter.", **values):
    """`why` is the reason of an invalid test, and `reason` that of the correction."""
    entry = Entry(outcome=outcome, reason=why, **values)
    return results.correct_result(actor=lab.manager, result=result, entry=entry, reason=reason)[0]


def days_ago(days):
    return clock.fixed_at(clock.now() - timedelta(days=days))


@contextmanager
def shared_by_tests(django_db_blocker, make):
    """For a module's fixture: each test's own transaction nests inside, and all of it is rolled back at the end."""
    with django_db_blocker.unblock():
        outer = transaction.atomic()
        outer.__enter__()
    try:
        with django_db_blocker.unblock():
            made = make()
        yield made
    finally:
        with django_db_blocker.unblock():
            transaction.set_rollback(True)
            outer.__exit__(None, None, None)


def sql(statement, *values):
    with connection.cursor() as cursor:
        cursor.execute(statement, values or None)


@contextmanager
def behind_the_triggers():
    """As someone with full access would: lift the triggers, edit, and put them back."""
    with triggers.lifted():
        yield


def delete(rows):
    """Without Django's own protection of related rows."""
    rows._raw_delete(rows.db)


def events_of(campaign):
    return Event.objects.filter(chain=chain_name(campaign.pk if campaign else None)).order_by("sequence")


def rehash(campaign):
    """Number and hash a chain anew, and move its register along, so that it agrees with itself."""
    previous, events = "", list(events_of(campaign))
    for sequence, event in enumerate(events, 1):
        event.sequence, event.previous_hash = sequence, previous
        event.hash = previous = event_hash(vars(event))
        event.save()
    Chain.objects.filter(name=events[0].chain).update(length=len(events), head=previous)
