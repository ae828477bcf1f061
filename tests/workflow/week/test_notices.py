"""Mail through a real SMTP server on loopback, and the calendar feed."""

import re
import socket
import ssl
from datetime import timedelta
from email import message_from_bytes, policy
from urllib.parse import quote

import icalendar
import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from django.test import Client
from pytest_django.asserts import assertContains

from campaigns.base import clock
from campaigns.models import Mail, RigToken, Topic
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
@pytest.mark.parametrize(("scheme", "password"), [("smtp", "p@ss/word"), ("smtps", "Müller's word")])
def test_mail_waits_for_a_trusted_certificate_and_the_right_password(
    lab, settings, tmp_path, monkeypatch, caplog, scheme, password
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
    options = {"authenticator": check, "auth_required": True, "auth_exclude_mechanism": ["LOGIN"], **secured}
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
