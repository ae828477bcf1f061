"""The environment variables that name the lab's mail server."""

import os
import re
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured


def from_environment() -> tuple[str, str]:
    """The server's URL and the sender's address; both empty if Runout sends no mail."""
    url, sender = (os.environ.get(name, "").strip() for name in ("RUNOUT_SMTP_URL", "RUNOUT_MAIL_FROM"))
    if not url:
        return "", ""
    try:
        parts = urlsplit(url)
        usable = parts.scheme in ("smtp", "smtps") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if not usable:  # The message leaves the URL out: it may hold a password.
        raise ImproperlyConfigured(
            "RUNOUT_SMTP_URL takes the form smtp://HOST:25, smtp://USER:PASSWORD@HOST:587 or the same with smtps, "
            "with special characters percent-encoded."
        )
    if not re.fullmatch(r"[\w.+-]+@[\w.-]+", sender, re.ASCII):
        raise ImproperlyConfigured(f"RUNOUT_MAIL_FROM is {sender!r}. It takes an address such as runout@example.org.")
    return url, sender
