"""E-mail. A message is a row first, and is sent from a thread of its own until the server has taken it."""

import logging
import threading
from datetime import timedelta
from email.message import EmailMessage
from email.utils import format_datetime

from django.conf import settings
from django.db import connection
from django.db.models import QuerySet

from analysis.messages import Message, Plural, sentences, translate
from campaigns.base import clock
from campaigns.models import Mail, Subscription, User
from campaigns.server.notices import smtp
from campaigns.server.notices.occasions import Occasion, occasions_for
from campaigns.server.notices.subscriptions import in_language_of

logger = logging.getLogger(__name__)

LONGEST_WAIT_MINUTES = 30
MUCH_GROWN = 25
"""Percentage points of risk."""
_CLAIM = timedelta(minutes=10)
_PAUSE_SECONDS = 60

_round: threading.Thread | None = None


def tell_people() -> None:
    """For the sweep, which must never wait for a mail server."""
    global _round
    if settings.SMTP_URL and not (_round and _round.is_alive()):
        _round = threading.Thread(target=_one_round, name="mail", daemon=True)
        _round.start()


def fill_outbox() -> None:
    now = clock.now()
    for chosen in Subscription.objects.filter(user__is_active=True).exclude(email="").select_related("user"):
        occasions = occasions_for(chosen.user, chosen.by_mail)
        ripe = {_key(occasion, chosen.user): occasion for occasion in occasions if occasion.ripe}
        told = set(Mail.objects.filter(user=chosen.user, key__in=ripe).values_list("key", flat=True))
        for key in (key for key in ripe if key not in told):
            with in_language_of(chosen):
                subject, body = _letter(ripe[key])
            values = {"subject": subject, "body": body, "created_at": now, "next_try_at": now}
            Mail.objects.get_or_create(user=chosen.user, key=key, defaults=values)


def empty_outbox() -> None:
    """Each message is claimed first, so two workers do not both send it. One that fails is tried again, for good."""
    closed = ""  # Asking again for each message would get the account locked, where its password is wrong.
    for mail in list(_unsent().filter(next_try_at__lte=clock.now()).select_related("user__subscription")):
        row = Mail.objects.filter(pk=mail.pk)
        if not row.filter(next_try_at=mail.next_try_at).update(next_try_at=clock.now() + _CLAIM):
            continue
        cause, server = closed, None
        try:
            if not closed:
                with smtp.signed_in() as server:
                    server.send_message(_message(mail))
        except smtp.FAILURES as error:
            cause = smtp.cause_of(error)[:500]
            closed = "" if server else cause
            logger.warning("A message was not sent, and will be tried again. %s", cause)
        if cause:
            wait = timedelta(minutes=min(2 ** min(mail.attempts, 10), LONGEST_WAIT_MINUTES))
            row.update(attempts=mail.attempts + 1, next_try_at=clock.now() + wait, error=cause)
        else:
            row.update(attempts=mail.attempts + 1, next_try_at=None, sent_at=clock.now(), error="")


def mail_trouble() -> str:
    """For the administrator: why messages to anyone are waiting. Empty if none has failed."""
    stuck = _unsent().exclude(error="")
    last = stuck.order_by("next_try_at").last() if settings.SMTP_URL else None
    if last is None:
        return ""
    trying = Plural(
        "mail.keeps_trying",
        "Runout keeps trying to send {n} e-mail.",
        "Runout keeps trying to send {n} e-mails.",
        stuck.count(),
    )
    return sentences(trying, last.error)


def _key(occasion: Occasion, user: User) -> str:
    """A risk keeps the key under which it was last told, until it has grown much beyond that."""
    if occasion.risk is None:
        return occasion.key
    keys = Mail.objects.filter(user=user, key__startswith=occasion.key).values_list("key", flat=True)
    risk, key = max(((int(key.partition("@")[2] or 0), key) for key in keys), default=(0, ""))
    return key if key and occasion.risk < risk + MUCH_GROWN else f"{occasion.key}@{occasion.risk}"


def _letter(occasion: Occasion) -> tuple[str, str]:
    """Its subject and its body."""
    why = Message("mail.why", "You chose this in Runout, under Notifications.")
    title, text, footer = translate((occasion.title, occasion.text, why))
    link = f"{settings.SITE_URL}{occasion.path}\n\n" if settings.SITE_URL else ""
    return title, f"{title}.\n{text}\n\n{link}{footer}\n"


def _unsent() -> QuerySet[Mail]:
    return Mail.objects.filter(sent_at=None, user__is_active=True, user__subscription__email__gt="").order_by("pk")


def _one_round() -> None:
    try:
        fill_outbox()
        empty_outbox()
    except Exception:
        logger.exception("The notifications failed, and will be tried again")
    finally:
        connection.close()
    threading.Event().wait(_PAUSE_SECONDS)  # While this thread lives, no other round starts.


def _message(mail: Mail) -> EmailMessage:
    message = EmailMessage()
    message["From"], message["To"] = settings.MAIL_FROM, mail.user.subscription.email
    message["Subject"] = " ".join(f"Runout: {mail.subject}".split())
    message["Date"], message["Auto-Submitted"] = format_datetime(mail.created_at), "auto-generated"
    # The same at every try, so that a mailbox can drop a copy whose receipt was lost.
    message["Message-ID"] = f"<{mail.pk}.{mail.created_at.timestamp():.0f}@{settings.MAIL_FROM.rpartition('@')[2]}>"
    message.set_content(mail.body, cte="quoted-printable")
    return message
