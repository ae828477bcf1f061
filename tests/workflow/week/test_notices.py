"""Mail through a real SMTP server on loopback, and the calendar feed."""

import asyncio
import re
import socket
import ssl
from contextlib import contextmanager
from datetime import timedelta
from email import message_from_bytes, policy
from urllib.parse import quote

import icalendar
import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from django.test import Client
from pytest_django.asserts import assertContains

from campaigns.base import clock, mail_server
from campaigns.models import Mail, RigToken, Subscription, Topic
from campaigns.server.notices import smtp
from campaigns.server.notices.outbox import empty_outbox, fill_outbox, mail_trouble
from tests.support.servers import free_port, self_signed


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


@pytest.mark.filterwarnings("ignore:Requiring AUTH while not requiring TLS", "ignore:Session.login_data")
@pytest.mark.parametrize(
    ("scheme", "password", "lacking"),
    [("smtp", "p@ss/word", "LOGIN"), ("smtps", "Müller's word", "LOGIN"), ("smtp", "Müller", "PLAIN")],
)
def test_mail_waits_for_a_trusted_certificate_and_the_right_password(
    lab, settings, tmp_path, monkeypatch, caplog, scheme, password, lacking
):
    lab.api("operator").patch("/api/v1/account/notifications/", {"email": "op@example.org", "by_mail": Topic.values})
    lab.campaign(stock=1), lab.campaign(stock=1)
    certificate, tls = self_signed(tmp_path), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    tls.load_cert_chain(certificate, tmp_path / "privkey.pem")
    inbox, logins, hours = Inbox(), [], iter(range(9))

    def check(server, session, envelope, mechanism, given):
        logins.append(given)
        return AuthResult(success=given == (b"lab@example.org", password.encode()), handled=False)

    def trouble(typed, host="localhost"):
        settings.SMTP_URL = f"{scheme}://lab%40example.org:{quote(typed, safe='')}@{host}:{server.port}"
        with clock.fixed_at(clock.now() + timedelta(hours=next(hours))):
            fill_outbox(), empty_outbox()
        return mail_trouble()

    secured = {"ssl_context": tls, "auth_require_tls": False} if scheme == "smtps" else {"tls_context": tls}
    options = {"authenticator": check, "auth_required": True, "auth_exclude_mechanism": [lacking], **secured}
    server = Controller(inbox, "127.0.0.1", free_port(), server_hostname="localhost", **options)
    settings.MAIL_FROM = "runout@example.org"
    server.start()
    try:
        assert "2 e-mails. The mail server's certificate is not trusted: self" in trouble(password)
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        assert "certificate is not valid for '127.0.0.1'" in trouble(password, "127.0.0.1")
        assert logins == []
        refusal = trouble(f"{password}?")
        assert "refused the user or password in RUNOUT_SMTP_URL: 535" in refusal
        assert (len(logins), inbox) == (1, [])
        assert trouble(password) == trouble(password) == ""
    finally:
        server.stop()
    assert ["running out" in message["Subject"] for message in inbox] == [True, True]
    ours = " ".join(record.getMessage() for record in caplog.records if record.name.startswith("campaigns"))
    assert "535" in ours
    assert password not in refusal + ours


def test_no_password_goes_to_a_server_without_tls_and_only_an_administrator_is_told(lab, settings, signed_in):
    lab.api("operator").patch("/api/v1/account/notifications/", {"email": "op@example.org", "by_mail": Topic.values})
    lab.campaign(stock=1)
    server = Controller(Inbox(), "127.0.0.1", free_port(), server_hostname="localhost", auth_require_tls=False)
    settings.SMTP_URL, settings.MAIL_FROM = f"smtp://lab:word@127.0.0.1:{server.port}", "runout@example.org"
    server.start()
    try:
        fill_outbox(), empty_outbox()
    finally:
        server.stop()
    told = ["STARTTLS extension not supported" in signed_in(role).get("/").text for role in ("admin", "manager")]
    assert told == [True, False]


class Relay(Inbox):
    """It notes each envelope and whether TLS carried it, and then takes `seconds` to answer, or hangs up."""

    def __init__(self, seconds=0, hangs_up=False):
        self.seconds, self.hangs_up, self.envelopes = seconds, hangs_up, []

    async def handle_DATA(self, server, session, envelope):
        answer = await super().handle_DATA(server, session, envelope)
        self.envelopes.append((envelope.mail_from, *envelope.rcpt_tos, bool(session.ssl)))
        if self.hangs_up:
            server.transport.close()
        await asyncio.sleep(self.seconds)
        return answer


@pytest.fixture
def serving(lab, settings):
    """One message is due, and the lab's server asks for no user."""
    Subscription.objects.create(user=lab.operator, email="op@example.org")
    Mail.objects.create(user=lab.operator, subject="A", body="B", created_at=clock.now(), next_try_at=clock.now())

    @contextmanager
    def serve(relay, **options):
        server = Controller(relay, "127.0.0.1", free_port(), server_hostname="localhost", **options)
        settings.SMTP_URL, settings.MAIL_FROM = f"smtp://127.0.0.1:{server.port}", "runout@example.org"
        server.start()
        try:
            yield relay
        finally:
            server.stop()

    return serve


def hourly_rounds(count):
    for hours in range(count):
        with clock.fixed_at(clock.now() + timedelta(hours=hours)):
            empty_outbox()


def test_the_receipt_is_waited_for_longer_than_any_other_reply(serving, monkeypatch):
    assert smtp.REPLY_SECONDS >= 300  # RFC 5321, 4.5.3.2
    assert smtp.RECEIPT_SECONDS >= 600
    monkeypatch.setattr(smtp, "CONNECT_SECONDS", 0.5)
    monkeypatch.setattr(smtp, "REPLY_SECONDS", 0.5)
    with serving(Relay(seconds=0.8)) as relay:
        hourly_rounds(3)
    assert (len(relay), Mail.objects.get().unconfirmed, mail_trouble()) == (1, 0, "")


@pytest.mark.parametrize("manner", [{"seconds": 60}, {"hangs_up": True}])
def test_a_server_that_never_confirms_gets_three_copies_and_the_administrator_is_told(serving, monkeypatch, manner):
    monkeypatch.setattr(smtp, "RECEIPT_SECONDS", 0.2)
    with serving(Relay(**manner)) as relay:
        hourly_rounds(6)
    assert [message["Message-ID"] for message in relay] == [relay[0]["Message-ID"]] * 3
    assert "got 1 e-mail but never confirmed it" in mail_trouble()


def test_a_message_that_is_refused_after_its_text_is_not_given_up(serving):
    class Greylist(Relay):
        async def handle_DATA(self, *arguments):
            await super().handle_DATA(*arguments)
            return "451 Later" if len(self) < 5 else "250 OK"

    with serving(Greylist()) as relay:
        hourly_rounds(4)
        assert "answered: 451 Later" in mail_trouble()
        hourly_rounds(7)
    assert (len(relay), mail_trouble()) == (5, "")


@pytest.mark.parametrize("works", [True, False])
def test_starttls_needs_no_user_and_stops_no_mail_that_went_before(serving, tmp_path, works):
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    if works:
        tls.load_cert_chain(self_signed(tmp_path), tmp_path / "privkey.pem")
    with serving(Relay(), tls_context=tls, require_starttls=works) as relay:
        empty_outbox()
    assert relay.envelopes == [("runout@example.org", "op@example.org", works)]


def test_domains_beyond_ascii_are_encoded_and_a_bad_address_is_blamed(lab, serving, settings, monkeypatch):
    """The encoded names are the examples of Unicode's UTS 46, for IDNA 2008."""
    api, address = lab.api("operator"), "/api/v1/account/notifications/"
    assert "No mail can go" in api.patch(address, {"email": "op@a\u200db.de"}).json()["detail"]
    monkeypatch.setattr(socket, "getfqdn", lambda: "Prüfstand.example.org")
    with serving(Relay(), enable_SMTPUTF8=False) as relay:
        Subscription.objects.update(email="op@a\u200db.de")
        empty_outbox()
        assert "The recipient's address" in mail_trouble()
        assert api.patch(address, {"email": "op@faß.de"}).status_code == 200
        monkeypatch.setenv("RUNOUT_SMTP_URL", settings.SMTP_URL)
        monkeypatch.setenv("RUNOUT_MAIL_FROM", "lab@Bücher.de")
        _, settings.MAIL_FROM = mail_server.from_environment()
        hourly_rounds(2)
    assert relay.envelopes == [("lab@xn--bcher-kva.de", "op@xn--fa-hia.de", False)]
    assert relay[0]["To"] == "op@xn--fa-hia.de"


def test_a_feed_without_events_still_has_a_component(signed_in):
    """RFC 5545, 3.6 and 3.6.5."""
    address = re.search(r"/calendar/\w+\.ics", signed_in("operator").post("/account/notifications/feed/").text)[0]
    [zone] = icalendar.Calendar.from_ical(Client().get(address).content).subcomponents
    assert (zone.name, list(zone)) == ("VTIMEZONE", ["TZID"])
    assert b"DTSTART:19700101T000000\r\nTZOFFSETFROM:+0000\r\nTZOFFSETTO:+0000\r\n" in zone.standard[0].to_ical()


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
