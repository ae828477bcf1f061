"""Due dates, hours, bookings and the forecast. Expected times are worked out by hand in each test."""

import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, timedelta

import pytest
from django.db import connection
from pytest_django.asserts import assertContains

from campaigns.base import clock
from campaigns.base.errors import Conflict
from campaigns.evidence.audit.verification import verify_lab
from campaigns.models import Booking, Forecast
from campaigns.workflow.jobs.forecasts import renew_stale_forecast
from campaigns.workflow.kinds import KINDS
from campaigns.workflow.queries.forecasts import outlooks
from campaigns.workflow.week.hours import shifts_from
from campaigns.workflow.week.services import book_rig, cancel_booking, set_deadline, set_working_hours
from tests.support.week import forecast_now

MONDAY = datetime(2027, 3, 1, 8, tzinfo=UTC)


@pytest.fixture(autouse=True)
def _on_monday(settings):
    settings.TIME_ZONE = "UTC"
    with clock.fixed_at(MONDAY):
        yield


def hours(number):
    return MONDAY + timedelta(hours=number)


def test_priority_decides_who_is_late_and_another_rig_would_mend_it(lab, signed_in):
    """A static test takes only its hour of handling, so 12 take a day and a half of 8 hours."""
    rig = lab.rig()
    first, second = (lab.campaign("static", plan={"specimens": 12}, rigs=[rig]) for _ in range(2))
    events = first.events.count()
    set_working_hours(actor=lab.manager, hours=["8-16:30"] * 5 + ["", ""], holidays=["2027-03-03 Founders' day"])
    set_deadline(actor=lab.manager, campaign=first, due_on=date(2027, 3, 2))
    set_deadline(actor=lab.manager, campaign=second, priority="urgent")
    forecast = forecast_now()
    ahead = outlooks(forecast)
    assert (ahead[second.pk]["likely_end"], ahead[first.pk]["end_90"]) == (hours(24 + 3), hours(72 + 6))
    assert forecast.headline == f"{first} will probably be late."
    [trial] = forecast.numbers["another_rig"]
    assert [row["verdict"] for row in trial["changes"] if row["campaign"] == first.pk] == ["on_time"]
    assert first.events.count() == events
    assert verify_lab().intact
    assertContains(signed_in("auditor").get("/week/"), "2 days sooner")
    assertContains(signed_in("manager").get("/"), "Likely to end on 2027-03-04")
    assert signed_in("auditor").get("/history/").status_code == 200


def test_every_kind_of_campaign_gets_an_end(lab):
    for kind in KINDS:
        campaign = lab.campaign(kind, stock=1)
        if kind in ("staircase", "step", "combined", "gear-standard"):
            lab.start(campaign)
    endless = lab.campaign(plan={"first": 300, "step": 10}, stock=1)
    ahead = outlooks(forecast_now())
    assert "no end" in ahead.pop(endless.pk)["notes"][0]
    assert len(ahead) == len(KINDS)
    assert [row for row in ahead.values() if not (row["end_90"] and MONDAY < row["likely_end"] <= row["end_90"])] == []


def test_the_forecast_renews_itself_after_a_change_and_only_one_is_kept(lab):
    renew_stale_forecast()
    assert not Forecast.objects.exists()
    campaign = lab.campaign("static")
    forecast_now()
    with clock.fixed_at(hours(0.5)):
        renew_stale_forecast()
        assert Forecast.objects.count() == 1
        lab.start(campaign)
        renew_stale_forecast()
        assert Forecast.objects.count() == 2
        assert [forecast_now()] == list(Forecast.objects.all())


def test_shifts_keep_to_the_wall_clock_across_a_clock_change(lab, settings):
    settings.TIME_ZONE = "Europe/Prague"
    assert [start.hour for start, _ in shifts_from(date(2027, 3, 26), 4)] == [7, 6]


def test_a_booking_keeps_the_rig_for_its_campaign(lab):
    rig = lab.rig()
    own, other = lab.campaign(rigs=[rig]), lab.campaign(rigs=[rig])
    booking = book_rig(actor=lab.operator, rig=rig, for_campaign=own, starts_at=hours(0), ends_at=hours(4))
    with pytest.raises(Conflict, match=f"booked for {own}"):
        lab.start(other)
    lab.test(own)
    cancel_booking(actor=lab.operator, booking=booking)
    lab.test(other)
    assert verify_lab().intact


def test_pages_and_api_refuse_a_clash_and_bad_hours(lab, signed_in):
    rig, api, page = lab.rig(), lab.api("manager"), signed_in("manager")
    asked = {"rig": rig.pk, "kind": "service", "starts_at": "2027-03-02T08:00", "ends_at": "2027-03-02T12:00"}
    assert page.post("/week/book/", asked).status_code == 302
    assertContains(page.post("/week/book/", asked), "is blocked for service from 2027-03-02 08:00")
    for start, end, status in (("11:59", "13:00", 409), ("12:00", "13:00", 201), ("15:00", "14:00", 400)):
        times = {"starts_at": f"2027-03-02T{start}Z", "ends_at": f"2027-03-02T{end}Z"}
        assert api.post("/api/v1/bookings/", asked | times).status_code == status
    assertContains(page.post("/week/hours/", {"monday": "16-8"}), "cannot be read")
    assertContains(page.post("/week/hours/", {"monday": "8-16", "holidays": "2027-12-24 to 31"}), "is no day")
    assert api.patch("/api/v1/working-hours/", {"hours": [""] * 7}).status_code == 400
    due = api.patch(f"/api/v1/campaigns/{lab.campaign().pk}/deadline/", {"due_on": "2027-04-01"})
    assert due.json() == {"due_on": "2027-04-01", "priority": "normal"}
    assert api.get("/api/v1/forecast/").json()["renewing"]


@pytest.mark.django_db(transaction=True)
def test_of_several_who_book_at_once_one_wins(lab):
    rig, gate = lab.rig(), threading.Barrier(4)

    def wins(number):
        try:
            gate.wait()
            with clock.fixed_at(MONDAY):
                return bool(book_rig(actor=lab.manager, rig=rig, starts_at=hours(number), ends_at=hours(9)))
        except Conflict:
            return False
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        assert sum(pool.map(wins, range(4))) == Booking.objects.count() == 1
