"""Talking to the lab's mail server."""

import base64
import logging
import smtplib
import ssl
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from urllib.parse import SplitResult, unquote, urlsplit

from django.conf import settings

from campaigns.base.mail_server import ascii_domain

logger = logging.getLogger(__name__)

CONNECT_SECONDS = 20
REPLY_SECONDS = 5 * 60
RECEIPT_SECONDS = 10 * 60
"""RFC 5321, 4.5.3.2: a server may deliver a message before it answers, so giving up early makes copies."""
FAILURES = (OSError, ValueError)
"""SMTP's and TLS's errors are among these."""


class Connection(smtplib.SMTP):
    awaits_receipt = False
    """The server has been given a message, and has not said whether it takes it."""

    def getreply(self) -> tuple[int, bytes]:
        if self.sock:
            self.sock.settimeout(RECEIPT_SECONDS if self.awaits_receipt else REPLY_SECONDS)
        code, text = super().getreply()
        self.awaits_receipt = code == 354
        return code, text


class _TlsConnection(Connection, smtplib.SMTP_SSL):
    pass


@contextmanager
def signed_in() -> Iterator[Connection]:
    url = urlsplit(settings.SMTP_URL)
    with ExitStack() as stack:
        server = stack.enter_context(closing(_connect(url)))
        if url.username:
            if url.scheme == "smtp":
                server.starttls(context=ssl.create_default_context())  # A password never travels in the clear.
            _log_in(server, unquote(url.username), unquote(url.password or ""))
        elif url.scheme == "smtp" and not _encrypt_if_offered(server):
            server.close()
            server = stack.enter_context(closing(_connect(url)))
        yield server
        with suppress(OSError):  # What the server took is sent, however it takes its leave.
            server.quit()


def _connect(url: SplitResult) -> Connection:
    host = ascii_domain(url.hostname or "")
    server: Connection
    if url.scheme == "smtps":
        server = _TlsConnection(host, url.port or 465, timeout=CONNECT_SECONDS, context=ssl.create_default_context())
    else:
        server = Connection(host, url.port or (587 if url.username else 25), timeout=CONNECT_SECONDS)
    server.local_hostname = ascii_domain(server.local_hostname) or "localhost"  # A PC may be called Prüfstand.
    return server


def _encrypt_if_offered(server: Connection) -> bool:
    """False if the offer did not hold, which spoils the connection.

    This is opportunistic (RFC 7435): mail to this server may go in the clear, so no certificate is a reason to stop it.
    """
    server.ehlo_or_helo_if_needed()
    if server.has_extn("starttls"):
        unchecked = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        unchecked.check_hostname, unchecked.verify_mode = False, ssl.CERT_NONE
        try:
            server.starttls(context=unchecked)
        except OSError as error:
            logger.warning("The mail server's STARTTLS failed, so mail goes in the clear: %s", error)
            return False
    return True


def _log_in(server: Connection, user: str, password: str) -> None:
    if (user + password).isascii():
        server.login(user, password)
        return
    # smtplib knows only ASCII here, where RFC 4616 asks for UTF-8.
    server.ehlo_or_helo_if_needed()
    if "PLAIN" in server.esmtp_features.get("auth", "").upper().split():
        command, answers = "AUTH PLAIN", [f"\0{user}\0{password}"]
    else:
        command, answers = "AUTH LOGIN", [user, password]
    code, text = server.docmd(command)
    while code == 334 and answers:
        code, text = server.docmd(base64.b64encode(answers.pop(0).encode()).decode())
    if code != 235:
        raise smtplib.SMTPAuthenticationError(code, text)


def cause_of(error: Exception) -> str:
    """In words that anyone in the lab may read: an error's own arguments can hold the password."""
    if isinstance(error, ssl.SSLCertVerificationError):
        remedy = "For the lab's own authority, set SSL_CERT_FILE."
        return f"The mail server's certificate is not trusted: {error.verify_message.rstrip('.')}. {remedy}"
    if isinstance(error, smtplib.SMTPAuthenticationError):
        return f"The mail server refused the user or password in RUNOUT_SMTP_URL: {_answer(*error.args)}"
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return f"The mail server refused the recipient: {_answer(*next(iter(error.recipients.values())))}"
    if isinstance(error, smtplib.SMTPResponseException):
        return f"The mail server answered: {_answer(error.smtp_code, error.smtp_error)}"
    return f"The mail server in RUNOUT_SMTP_URL cannot be used: {error}"


def _answer(code: int, text: bytes | str) -> str:
    return f"{code} {text.decode(errors='replace') if isinstance(text, bytes) else text}"
