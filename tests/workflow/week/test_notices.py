"""Mail through a real SMTP server on loopback, and the calendar feed."""

import re
import socket
from datetime import timedelta
from email import message_from_bytes, policy

import icalendar
from aiosmtpd.controller import Controller
from django.test import Client
from pytest_django.asserts import assertContains

from campaigns.base import clock
from campaigns.models import Mail, RigToken, Topic
from campaigns.server.notices.outbox import empty_outbox, fill_outbox


class Inbox(list):
    async def handle_DATA(self, server, session, envelope):
        self.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"


def test_each_matter_is_mailed_once_and_outlasts_a_server_that_is_down(lab, settings, signed_in):
    lab.api("operator").patch("/api/v1/account/notifications/", {"email": "op@example.org", "by_mail": Topic.values})
    lab.api("manager").patch("/api/v1/account/notifications/", {"email": "m@example.org", "by_mail": ["rig_silent"]})
    rig, start = lab.rig(name="Стенд\nBcc: x@example.org"), clock.now()
    run = lab.start(lab.campaign(stock=3, rigs=[rig]))
    RigToken.objects.create(rig=rig, digest="0", created_by=lab.manager, created_at=start, heard_at=start)
    done = lab.campaign("life", plan={"stress": 400, "specimens": 2})
    lab.test(done), lab.test(done)
    later, inbox = start + timedelta(days=340), Inbox()
    with socket.socket() as kept, clock.fixed_at(later):
        kept.bind(("127.0.0.1", 0))  # Ours, and nobody listens.
        port = kept.getsockname()[1]
        settings.SMTP_URL, settings.MAIL_FROM = f"smtp://127.0.0.1:{port}", "runout@example.org"
        fill_outbox(), empty_outbox()
    assert set(Mail.objects.values_list("attempts", "sent_at")) == {(1, None)}
    assertContains(signed_in("manager").get("/account/notifications/"), "has not yet taken 1 message")
    server = Controller(inbox, hostname="127.0.0.1", port=port, server_hostname="localhost")
    server.start()
    try:
        for wait in (2, 60):
            with clock.fixed_at(later + timedelta(minutes=wait)):
                fill_outbox(), empty_outbox()
    finally:
        server.stop()
    assert [m["Subject"] for m in inbox if m["To"] == "m@example.org"] == [
        "Runout: Стенд Bcc: x@example.org has gone silent"
    ]
    subjects = [m["Subject"] for m in inbox if m["To"] == "op@example.org"]
    expected = {f"{run} of": 1, "gone silent": 1, f"{done} waits for signature": 1, "falls due": 2, "running out": 1}
    assert {words: sum(words in subject for subject in subjects) for words in expected} == expected
    assert len(subjects) == 6


def test_the_feed_holds_what_was_chosen_until_its_address_is_ended(lab, signed_in):
    page, run = signed_in("operator"), lab.start(lab.campaign(rigs=[lab.rig(name="A, B; <C>")]))
    assertContains(page.post("/account/notifications/", {"by_mail": ["test_ended"]}), "Give the address")
    page.post("/account/notifications/", {"in_calendar": ["test_ended"]})
    address = re.search(r"/calendar/\w+\.ics", page.post("/account/notifications/feed/").text)[0]
    [event] = icalendar.Calendar.from_ical(Client().get(address).content).walk("VEVENT")
    assert "on A, B; <C> should have ended" in event["summary"]
    assert event["dtstart"].dt == run.started_at.replace(microsecond=0) + timedelta(seconds=1e7 / 100)
    page.post("/account/notifications/feed/", {"off": ""})
    assert Client().get(address).status_code == 404
