"""Records, refusals, stored warnings and notices, read in a language in which a missed English word stands out."""

from datetime import timedelta

import icalendar
import pytest
from django.apps import apps
from django.core.exceptions import PermissionDenied, ValidationError
from django.test import RequestFactory

from analysis import InputError
from analysis.messages import Capitalized, Message, has_code, translate
from analysis.stored_messages import restore_messages, with_messages
from campaigns.base import clock
from campaigns.base.errors import Conflict
from campaigns.base.languages import reading_in
from campaigns.evidence.audit.verification import verify_lab
from campaigns.models import Mail, Result, Run, Topic
from campaigns.models.base import Recorded
from campaigns.server.backup import plan
from campaigns.server.notices import outbox, subscriptions
from campaigns.server.traffic import limits
from campaigns.server.traffic.front import Front
from campaigns.workflow.loads import Setting
from campaigns.workflow.queries.course import course_of
from campaigns.workflow.queries.specimens import design_facts
from campaigns.workflow.services import campaigns, measuring, run_events, specimens
from campaigns.workflow.services.accounts import choose_language
from tests.support.catalogues import latin_words


@pytest.fixture
def english_in(pseudo_locale):
    def left(*texts):
        assert texts
        with reading_in(pseudo_locale):
            return latin_words(" ".join(translate(str(text)) for text in texts))

    return left


def test_every_recorded_field_has_a_name_that_can_be_translated():
    records = [model for model in apps.get_models() if issubclass(model, Recorded)]
    fields = [field for model in records for field in model._meta.fields if field.name not in ("id", *model.UNRECORDED)]
    assert [str(field) for field in fields if not isinstance(field.verbose_name, Message)] == []


def test_a_label_keeps_its_message_with_a_capital_and_without_its_unit(english_in):
    label = Capitalized(Result._meta.get_field("intact_cycles").verbose_name, without_unit=True)
    stored = restore_messages(with_messages({"label": label}))["label"]
    assert stored == "Last seen intact at"
    assert english_in(stored) == set()


def test_stored_warnings_keep_their_messages(lab, english_in):
    campaign = lab.campaign(rigs=[lab.rig(name="R1", calibrated=False)])
    run = lab.start(campaign)
    measuring.measure_specimen(actor=lab.operator, specimen=run.specimen, diameter=50)
    run_events.pause_run(actor=lab.operator, run=run, cycles=10)
    lab.log(run, "runout", 1000)
    run, result = Run.objects.get(), Result.objects.get()
    assert len(run.warnings) == 2
    assert result.warnings
    course = [words for _, words in course_of(run)]
    assert english_in(*run.warnings, *result.warnings, *course, Setting.load(run.setting).name, result) == set()
    assert Run.objects.values_list("warnings", flat=True).get()[0] == "No calibration is recorded for R1."
    assert verify_lab().intact


def test_a_warning_that_was_altered_is_shown_as_it_stands_and_found(lab):
    lab.start(lab.campaign(rigs=[lab.rig(name="R1", calibrated=False)]))
    Run.objects.update(warnings=["Altered."])
    assert Run.objects.get().warnings == ["Altered."]
    assert not verify_lab().intact


def test_refusals_and_facts(lab, english_in):
    campaign = lab.campaign(code="C1")
    run = lab.start(campaign)
    refusals = []
    for attempt in (
        lambda: campaigns.finish_campaign(actor=lab.operator, campaign=campaign, reason="x"),
        lambda: campaigns.finish_campaign(actor=lab.manager, campaign=campaign, reason="x"),
        lambda: specimens.scrap_specimen(actor=lab.manager, specimen=run.specimen, reason="x"),
        lambda: run_events.pause_run(actor=lab.operator, run=run, cycles=1, at=clock.now() - timedelta(days=1)),
        lambda: lab.campaign(code="C1"),
    ):
        with pytest.raises((PermissionDenied, Conflict, InputError, ValidationError)) as refusal:
            attempt()
        refusals += getattr(refusal.value, "messages", [refusal.value])
    assert refusals[-1] == "Campaign with this Code already exists."
    facts = [text for fact in design_facts(campaign.design) for text in (fact.label, fact.value)]
    assert english_in(*refusals, *facts) == set()


def test_mail_and_calendar_are_in_the_language_of_the_account(lab, pseudo_locale):
    run = lab.start(lab.campaign(code="C1", rigs=[lab.rig(name="R1")]))
    topics = {"by_mail": [Topic.TEST_ENDED], "in_calendar": [Topic.TEST_ENDED]}
    choose_language(actor=lab.manager, language=pseudo_locale)
    subscriptions.subscribe(actor=lab.manager, email="m@example.org", **topics)
    secret = subscriptions.renew_feed(actor=lab.manager)
    with clock.fixed_at(run.started_at + timedelta(days=300)):
        outbox.fill_outbox()
    [event] = icalendar.Calendar.from_ical(subscriptions.feed(secret, "http://testserver")).walk("VEVENT")
    mail = Mail.objects.get()
    assert latin_words(f"{mail.subject} {mail.body} {event['summary']} {event['description']}") == set()


def test_the_outcome_of_a_backup_keeps_its_messages(settings, tmp_path):
    settings.DATA_FOLDER = tmp_path
    with pytest.raises(InputError) as refusal:
        plan._usable("here")
    outcome = plan.Outcome(plan.Made(clock.now(), "x", 1, "", True), clock.now(), str(refusal.value))
    plan.store(outcome)
    assert plan.standing().outcome == outcome
    assert has_code(plan.standing().outcome.error, "backup.whole_path")


def test_a_request_over_the_limit_is_refused_in_its_language(pseudo_locale, monkeypatch):
    monkeypatch.setattr(limits, "REQUESTS_A_MINUTE", 0.5)
    headers = {"Authorization": "Bearer x", "Accept-Language": pseudo_locale}
    page = b"".join(Front(None)(RequestFactory().get("/", headers=headers).environ, lambda *_: None)).decode()
    assert "Nothing was done" not in page
    assert "0,5" in page
