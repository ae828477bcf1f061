"""What is allowed but seldom meant: the pages ask once, and the API takes it."""

import re
from datetime import timedelta

import pytest
from django.utils import timezone
from pytest_django.asserts import assertContains

from campaigns.base import clock
from campaigns.evidence.audit.verification import verify_lab
from campaigns.models import Booking, Campaign, Deadline, Project, Specimen
from campaigns.workflow.queries.bookings import coming_bookings
from tests.support.week import some_booking
from tests.web.pages.test_manager_pages import as_filled_in


@pytest.fixture
def asked_then_saved(signed_in):
    def send(path, values, question, records):
        page, before = signed_in("manager"), records.count()
        asked = page.post(path, values)
        assertContains(asked, question)
        assert records.count() == before
        seen = dict.fromkeys(re.findall(r'name="(seen-\w+)"', asked.text), "yes")
        assert page.post(path, values | seen).status_code == 302
        assert records.count() > before

    return send


def test_a_due_date_in_the_past(lab, asked_then_saved, signed_in):
    campaign, past = lab.campaign(), str(clock.today() - timedelta(days=1))
    path, values = f"/week/due/{campaign.pk}/", {"due_on": past, "priority": "normal"}
    asked_then_saved(path, values, "lies in the past", Deadline.objects)
    assert signed_in("manager").post(path, values | {"priority": "high"}).status_code == 302
    values = {"code": "P-1", "title": "Shafts", "due_on": past}
    asked_then_saved("/projects/gather/", values, "lies in the past", Project.objects)
    assert lab.api("manager").patch(f"/api/v1/campaigns/{lab.campaign().pk}/deadline/", values).status_code == 200


@pytest.mark.parametrize(
    ("code", "rig_kind", "question"),
    [("zkouška-1", "axial", "ZKOUŠKA-1 exists already"), ("B", "tensile", "is a static testing machine")],
)
def test_a_code_alike_and_a_staircase_on_a_static_machine(lab, asked_then_saved, signed_in, code, rig_kind, question):
    first, plan = lab.campaign(code="ZKOUŠKA-1"), {"first": 300, "step": 10, "specimens": 15}
    subject = {"material": first.material_id, "design": first.design_id, "rigs": [lab.rig(kind=rig_kind).pk]}
    values = {**as_filled_in(signed_in("manager").get("/campaigns/new/staircase/")), "code": code, **subject, **plan}
    asked_then_saved("/campaigns/new/staircase/", values, question, Campaign.objects)
    sent = {"code": "Zkouška-1", "kind": "staircase", "plan": plan, **subject}
    assert lab.api("manager").post("/api/v1/campaigns/", sent, format="json").status_code == 201


def test_specimens_whose_codes_differ_only_in_case(lab, asked_then_saved, signed_in):
    values = {"material": lab.material.pk, "design": lab.design().pk, "code_start": "A.", "count": 2}
    for first in (1, 3):
        assert signed_in("manager").post("/specimens/new/", values | {"first_number": first}).status_code == 302
    values |= {"code_start": "a.", "first_number": 1}
    asked_then_saved("/specimens/new/", values, "differs from a.001 only", Specimen.objects)


def test_blocking_a_rig_while_a_test_may_still_run(lab, asked_then_saved, signed_in):
    run = lab.start(lab.campaign())

    def block(hours):
        times = (timezone.localtime(clock.now() + timedelta(hours=hours + more)) for more in (0, 1))
        start, end = (f"{time:%Y-%m-%dT%H:%M}" for time in times)
        return {"rig": run.rig_id, "kind": "service", "starts_at": start, "ends_at": end}

    asked_then_saved("/week/book/", block(27), "may still be running then", Booking.objects)
    assert signed_in("manager").post("/week/book/", block(29)).status_code == 302


def test_a_cancelled_booking_can_be_brought_back_once(lab, signed_in):
    booking, page = some_booking(lab), signed_in("manager")
    undo = f"/week/bookings/{booking.pk}/restore/"
    assertContains(page.post(f"/week/bookings/{booking.pk}/cancel/", follow=True), undo)
    assert undo not in page.post(undo, follow=True).text
    assertContains(page.post(undo, follow=True), "Choose another time")
    assert [(one.rig, one.starts_at) for one in coming_bookings()] == [(booking.rig, booking.starts_at)]
    assert verify_lab().intact
