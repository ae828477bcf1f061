"""The environment variables that name the lab's mail server, and addresses as such a server takes them."""

import os
import re
from urllib.parse import urlsplit

import idna
from django.core.exceptions import ImproperlyConfigured


def from_environment() -> tuple[str, str]:
    """The server's URL and the sender's address; both empty if Runout sends no mail."""
    url, sender = (os.environ.get(name, "").strip() for name in ("RUNOUT_SMTP_URL", "RUNOUT_MAIL_FROM"))
    if not url:
        return "", ""
    try:
        parts = urlsplit(url)
        usable = parts.scheme in ("smtp", "smtps") and ascii_domain(parts.hostname or "") and parts.port != 0
    except ValueError:
        usable = False
    if not usable:  # The message leaves the URL out: it may hold a password.
        raise ImproperlyConfigured(
            "RUNOUT_SMTP_URL takes the form smtp://HOST:25, smtp://USER:PASSWORD@HOST:587 or the same with smtps, "
            "with special characters percent-encoded."
        )
    encoded = ascii_address(sender)
    if not re.fullmatch(r"[\w.+-]+@[\w.-]+", encoded):
        raise ImproperlyConfigured(f"RUNOUT_MAIL_FROM is {sender!r}. It takes an address such as runout@example.org.")
    return url, encoded


def ascii_address(address: str) -> str:
    """With its domain encoded. Empty if it cannot be written in ASCII."""
    name, _, domain = address.rpartition("@")
    domain = ascii_domain(domain)
    return f"{name}@{domain}" if name and name.isascii() and domain else ""


def ascii_domain(domain: str) -> str:
    """By IDNA 2008; empty if that refuses it. Python's own codec would turn straße.de into strasse.de."""
    try:
        return domain if domain.isascii() else idna.encode(domain, uts46=True).decode()
    except UnicodeError:
        return ""
