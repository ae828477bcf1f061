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
from campaigns.base.mail_server import ascii_address
from campaigns.models import Mail, Subscription, User
from campaigns.server.notices import smtp
from campaigns.server.notices.occasions import Occasion, occasions_for
from campaigns.server.notices.subscriptions import in_language_of

logger = logging.getLogger(__name__)

LONGEST_WAIT_MINUTES = 30
MUCH_GROWN = 25
"""Percentage points of risk."""
MOST_COPIES = 3
"""Of a message that the server gets and does not confirm: each may well have been delivered."""
_DOUBT_TOLD = timedelta(days=7)
_CLAIM = timedelta(seconds=5 * smtp.REPLY_SECONDS + smtp.RECEIPT_SECONDS)
"""Longer than a server can take over one message."""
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
    """Each message is claimed first, so two workers do not both send it. One that fails is tried again."""
    closed = ""  # Asking again for each message would get the account locked, where its password is wrong.
    for mail in list(_unsent().filter(next_try_at__lte=clock.now()).select_related("user__subscription")):
        if not _claim(mail):
            continue
        if closed:
            _note_failure(mail, closed)
        elif recipient := ascii_address(mail.user.subscription.email):
            try:
                with smtp.signed_in() as server:
                    if _claim(mail):  # Anew, since a slow server may have used it up.
                        _send(server, mail, recipient)
            except smtp.FAILURES as error:
                _note_failure(mail, closed := smtp.cause_of(error))
        else:
            _note_failure(mail, f"The recipient's address {mail.user.subscription.email} is not valid.")


def mail_trouble() -> str:
    """For the administrator: why messages to anyone are waiting, or may be lost. Empty if all is well."""
    if not settings.SMTP_URL:
        return ""
    stuck = _unsent().exclude(error="")
    if last := stuck.order_by("next_try_at").last():
        trying = Plural(
            "mail.keeps_trying",
            "Runout keeps trying to send {n} e-mail.",
            "Runout keeps trying to send {n} e-mails.",
            stuck.count(),
        )
        return sentences(trying, last.error)
    if in_doubt := Mail.objects.filter(sent_at__gt=clock.now() - _DOUBT_TOLD, unconfirmed__gte=MOST_COPIES).count():
        return Plural(
            "mail.unconfirmed",
            "The mail server got {n} e-mail but never confirmed it, so it may not have arrived.",
            "The mail server got {n} e-mails but never confirmed them, so they may not have arrived.",
            in_doubt,
        )
    return ""


def _claim(mail: Mail) -> bool:
    held, mail.next_try_at = mail.next_try_at, clock.now() + _CLAIM
    return bool(Mail.objects.filter(pk=mail.pk, next_try_at=held).update(next_try_at=mail.next_try_at))


def _send(server: smtp.Connection, mail: Mail, recipient: str) -> None:
    try:
        server.send_message(_message(mail, recipient), settings.MAIL_FROM, [recipient])
    except smtp.FAILURES as error:
        mail.unconfirmed += server.awaits_receipt
        if mail.unconfirmed < MOST_COPIES:
            silent = "The mail server got the message, and did not confirm it."
            _note_failure(mail, silent if server.awaits_receipt else smtp.cause_of(error))
            return
        logger.warning("A message was handed over %d times without a receipt, and is not sent again.", MOST_COPIES)
    _note_attempt(mail, next_try_at=None, sent_at=clock.now(), error="")


def _note_failure(mail: Mail, cause: str) -> None:
    logger.warning("A message was not sent, and will be tried again. %s", cause[:500])
    wait = timedelta(minutes=min(2 ** min(mail.attempts, 10), LONGEST_WAIT_MINUTES))
    _note_attempt(mail, next_try_at=clock.now() + wait, error=cause[:500].replace("\0", ""))


def _note_attempt(mail: Mail, **values: object) -> None:
    unsent = Mail.objects.filter(pk=mail.pk, sent_at=None)
    unsent.update(attempts=mail.attempts + 1, unconfirmed=mail.unconfirmed, **values)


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


def _message(mail: Mail, recipient: str) -> EmailMessage:
    message = EmailMessage()
    message["From"], message["To"] = settings.MAIL_FROM, recipient
    message["Subject"] = " ".join(f"Runout: {mail.subject}".split())
    message["Date"], message["Auto-Submitted"] = format_datetime(mail.created_at), "auto-generated"
    # The same at every try, so that a mailbox can drop a copy whose receipt was lost.
    message["Message-ID"] = f"<{mail.pk}.{mail.created_at.timestamp():.0f}@{settings.MAIL_FROM.rpartition('@')[2]}>"
    message.set_content(mail.body, cte="quoted-printable")
    return message
