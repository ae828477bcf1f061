"""Talking to the lab's mail server."""

import base64
import smtplib
import ssl
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from urllib.parse import unquote, urlsplit

from django.conf import settings

TIMEOUT_SECONDS = 20
FAILURES = (OSError, ValueError)
"""SMTP's and TLS's errors are among these."""


@contextmanager
def signed_in() -> Iterator[smtplib.SMTP]:
    url, secure = urlsplit(settings.SMTP_URL), ssl.create_default_context()
    host = url.hostname or ""
    if url.scheme == "smtps":
        server: smtplib.SMTP = smtplib.SMTP_SSL(host, url.port or 465, timeout=TIMEOUT_SECONDS, context=secure)
    else:
        server = smtplib.SMTP(host, url.port or (587 if url.username else 25), timeout=TIMEOUT_SECONDS)
    with closing(server):
        if url.username:
            if url.scheme == "smtp":
                server.starttls(context=secure)  # A password never travels in the clear.
            _log_in(server, unquote(url.username), unquote(url.password or ""))
        yield server
        with suppress(OSError):  # What the server took is sent, however it takes its leave.
            server.quit()


def _log_in(server: smtplib.SMTP, user: str, password: str) -> None:
    if (user + password).isascii():
        server.login(user, password)
        return
    # smtplib knows only ASCII here, where RFC 4616 asks for UTF-8.
    server.ehlo_or_helo_if_needed()
    code, answer = server.docmd("AUTH PLAIN", base64.b64encode(f"\0{user}\0{password}".encode()).decode())
    if code != 235:
        raise smtplib.SMTPAuthenticationError(code, answer)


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
