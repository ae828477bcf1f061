"""What the week says of a late campaign. A static test takes its hour of handling, so eight fill a working day."""

from datetime import UTC, date, datetime, timedelta

import pytest
from pytest_django.asserts import assertContains, assertNotContains

from analysis.wording import percent
from campaigns.base import clock
from campaigns.models import Mail
from campaigns.server.notices.outbox import fill_outbox
from campaigns.workflow.queries.dashboard import lab_at_a_glance
from campaigns.workflow.queries.forecasts import outlooks
from campaigns.workflow.queries.prospects import campaigns_ahead
from campaigns.workflow.queries.screens import screen_of
from campaigns.workflow.queries.steps import next_step
from campaigns.workflow.queries.supply import supplies
from campaigns.workflow.services.rigs import record_calibration
from campaigns.workflow.week.services import book_rig, set_deadline, set_working_hours
from tests.support.week import forecast_now

MONDAY = datetime(2027, 3, 1, 8, tzinfo=UTC)


@pytest.fixture(autouse=True)
def _on_monday(settings):
    settings.TIME_ZONE = "UTC"
    with clock.fixed_at(MONDAY):
        yield


def march(day, hour=8):
    return datetime(2027, 3, day, hour, tzinfo=UTC)


def static(lab, rig, tests, due=None, priority="normal", **values):
    campaign = lab.campaign("static", plan={"specimens": tests}, rigs=[rig], **{"stock": tests, **values})
    set_deadline(actor=lab.manager, campaign=campaign, due_on=due and date(2027, 3, due), priority=priority)
    return campaign


def calibrated_until(lab, day):
    rig = lab.rig(name="Rig A", calibrated=False)
    record_calibration(actor=lab.manager, rig=rig, calibrated_on=date(2026, 3, 2), due_on=date(2027, 3, day))
    return rig


def mails(lab, topic):
    lab.api("manager").patch("/api/v1/account/notifications/", {"email": "m@example.org", "by_mail": [topic]})
    fill_outbox()
    return list(Mail.objects.order_by("pk").values_list("body", flat=True))


def test_a_late_campaign_is_told_whom_it_waits_for_and_what_helps(lab, signed_in):
    rig = lab.rig(name="Rig A")
    ahead, late = static(lab, rig, 16, priority="high"), static(lab, rig, 4, due=2)
    row = outlooks(forecast_now())[late.pk]
    assert row["causes"] == [f"Waiting for {ahead} on Rig A costs about 2 days."]
    assert row["remedy"] == (
        f"Give it a higher priority than {ahead}. "
        f"It would then probably end on 2027-03-01, with a {percent(0)} risk of being late."
    )
    for path in ("/week/", f"/campaigns/{late.pk}/plan/"):
        assertContains(signed_in("manager").get(path), row["causes"][0])
    assertContains(signed_in("manager").get("/week/"), '<g class="due"><title>Due on 2027-03-02')


def test_a_spare_rig_is_preferred_to_making_another_campaign_late(lab):
    rig = lab.rig()
    ahead, late = static(lab, rig, 15, due=2, priority="high"), static(lab, rig, 12, due=2)
    lab.rig(name="Weak", capacity=10)
    assert outlooks(forecast_now())[late.pk]["remedy"].endswith(f"That raises the risk for {ahead}.")
    lab.rig(name="Spare")
    assert outlooks(forecast_now())[late.pk]["remedy"].startswith("Add Spare to its plan.")


def test_a_service_and_holidays_are_counted_in_days(lab):
    rig = lab.rig(name="Rig A")
    late = static(lab, rig, 12, due=3)
    book_rig(actor=lab.manager, rig=rig, kind="service", starts_at=march(2), ends_at=march(3, 16))
    set_working_hours(actor=lab.manager, holidays=["2027-03-04"])
    row = outlooks(forecast_now())[late.pk]
    assert row["likely_end"] == march(5, 12)
    assert row["causes"] == [
        "Rig A is blocked for service from 2027-03-02, which costs about 3 days.",
        "Holidays cost about 1 day.",
    ]
    assert row["remedy"].startswith("Put off what Rig A is kept for from 2027-03-02.")


def test_a_plan_too_long_for_its_date_is_offered_a_later_one_and_the_chart_reaches_it(lab, signed_in):
    late = static(lab, lab.rig(), 44, due=2)
    row = outlooks(forecast_now())[late.pk]
    assert row["causes"] == ["Even with nothing in its way, its tests take about 8 days, and up to 8."]
    assert row["remedy"] == "Agree on a later due date, such as 2027-03-08."
    assert signed_in("auditor").get("/week/").context["days"] == "14"


def test_campaigns_that_share_a_stock_are_counted_together_on_every_page(lab, signed_in):
    design, manager = lab.design(), signed_in("manager")
    lab.stock(design, 41)
    three = [static(lab, lab.rig(), 14, due=30, design=design, stock=0, code=code) for code in "ABC"]
    words = "1 specimen is missing for A, B and C. Still needed: 42. In stock: 41."
    assert forecast_now().headline == "3 campaigns are short of specimens."
    for path in ("/", "/week/", f"/campaigns/{three[1].pk}/plan/"):
        assertContains(manager.get(path), words)
        assertNotContains(manager.get(path), "In time")
    [mail] = mails(lab, "specimens_low")
    assert words in mail
    lab.stock(design, 1)
    assertContains(manager.get("/"), "In time", count=3)


@pytest.mark.parametrize(
    ("in_batch", "others", "lacking"), [(5, 5, [None, None]), (5, 4, [1, 1]), (3, 5, [2, None]), (9, 1, [None, None])]
)
def test_a_batch_serves_the_campaign_that_names_it_and_those_that_name_none(lab, in_batch, others, lacking):
    design, rig = lab.design(), lab.rig()
    lab.stock(design, in_batch, batch="X"), lab.stock(design, others)
    for batch in ("X", ""):
        static(lab, rig, 5, design=design, stock=0, batch=batch)
    assert [one.shortage and one.shortage.lacking for one in supplies(campaigns_ahead()).values()] == lacking


def test_without_a_specimen_no_test_is_offered_unless_one_waits_for_its_next_step(lab):
    used_up, raised = lab.campaign(stock=1), lab.campaign("step", stock=1)
    lab.test(used_up), lab.test(raised, "runout")
    assert lab_at_a_glance().ready == [raised]
    assert [supply.needed for supply in supplies([used_up, raised]).values()] == [14, 3]


def test_tests_stop_with_the_calibration_and_go_on_after_the_next(lab, signed_in):
    rig, manager = calibrated_until(lab, 2), signed_in("manager")
    first, second = static(lab, rig, 20, due=10), static(lab, rig, 2, due=10)
    forecast = forecast_now()
    row = outlooks(forecast)[first.pk]
    assert (row["verdict"], row["likely_end"], len(forecast.numbers["timeline"])) == ("late", None, 16)
    assert row["remedy"].startswith("Book a calibration of Rig A for 2027-03-02 at the latest.")
    assert [change["code"] for change in forecast.numbers["another_rig"][0]["changes"]] == [first.code, second.code]
    for path in ("/", "/week/", f"/campaigns/{first.pk}/plan/"):
        assertContains(manager.get(path), "falls due on 2027-03-02. The next is not booked")
        assertContains(manager.get(path), ">Late<")
    book_rig(actor=lab.manager, rig=rig, kind="calibration", starts_at=march(4), ends_at=march(4, 10))
    assert outlooks(forecast_now())[first.pk]["likely_end"] == march(4, 14)
    with clock.fixed_at(march(3)):  # Overdue, and nothing was tested: 6 tests on Thursday, 8 on Friday, 6 on Monday.
        row = outlooks(forecast_now())[first.pk]
    assert (row["verdict"], row["likely_end"]) == ("on_time", march(8, 14))


def test_another_rig_is_said_to_give_an_end_even_if_a_late_one(lab, signed_in):
    rig = calibrated_until(lab, 1)
    campaign = static(lab, rig, 40, due=2)
    forecast_now()
    assertContains(signed_in("manager").get("/week/"), f"{campaign} would get an end")


def test_a_calibration_is_mailed_before_it_lapses_and_when_it_has(lab):
    calibrated_until(lab, 2)
    assert len(mails(lab, "calibration_due")) == 1
    with clock.fixed_at(march(3)):
        fill_outbox()
        _, lapsed = mails(lab, "calibration_due")
    assert lapsed.startswith("The calibration of Rig A has lapsed.")


def test_a_risk_is_mailed_again_with_its_cause_only_once_it_has_grown_much(lab):
    rig = lab.rig(name="Rig A")
    campaign = lab.campaign("life", rigs=[rig])
    set_deadline(actor=lab.manager, campaign=campaign, due_on=date(2027, 3, 3))
    risk = outlooks(forecast_now())[campaign.pk]["late_probability"]
    assert 0.1 < risk < 0.7
    mails(lab, "campaign_due")
    with clock.fixed_at(MONDAY + timedelta(minutes=30)):
        forecast_now()
        assert len(mails(lab, "campaign_due")) == 1
    book_rig(actor=lab.manager, rig=rig, kind="service", starts_at=march(1), ends_at=march(8))
    forecast_now()
    _, grown = mails(lab, "campaign_due")
    assert f"Its risk of being late is {percent(1)}." in grown
    assert "Rig A is blocked for service from 2027-03-01, which costs about 7 days." in grown


def test_the_step_warns_of_a_booking_or_a_lapse_that_its_test_can_reach(lab):
    """At 100 Hz a run-out takes 27 h 47 min."""
    rig = lab.rig(name="Rig A")
    campaign = lab.campaign(rigs=[rig])
    book_rig(actor=lab.manager, rig=rig, kind="service", starts_at=march(2, 12), ends_at=march(2, 16))
    book_rig(actor=lab.manager, rig=rig, for_campaign=campaign, starts_at=march(1, 9), ends_at=march(1, 10))
    assert next_step(campaign).cautions == []
    book_rig(actor=lab.manager, rig=rig, kind="service", starts_at=march(1, 10), ends_at=march(1, 12))
    [caution] = next_step(campaign).cautions
    assert caution.startswith("Rig A is blocked for service from 2027-03-01 10:00")
    assert "can take 27 h 47 min" in caution
    record_calibration(actor=lab.manager, rig=rig, calibrated_on=date(2027, 3, 1), due_on=date(2027, 3, 5))
    with clock.fixed_at(march(5)):
        assert "falls due on 2027-03-05" in next_step(campaign).cautions[0]


def test_operators_are_offered_the_highest_priority_first(lab):
    rig = lab.rig()
    made = [static(lab, rig, 2, **own) for own in ({}, {"priority": "urgent"}, {"priority": "low"}, {"due": 9})]
    assert lab_at_a_glance().ready == screen_of(rig).campaigns == [made[place] for place in (1, 3, 0, 2)]
