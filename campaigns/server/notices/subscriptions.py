"""Each person's choice, and their calendar feed."""

import hashlib
import secrets
from contextlib import AbstractContextManager
from datetime import UTC, datetime, timedelta
from typing import Any

import icalendar

from analysis import InputError, __version__
from analysis.messages import Message, translate
from campaigns.base import clock
from campaigns.base.languages import first_installed, reading_in
from campaigns.base.mail_server import ascii_address
from campaigns.models import Subscription, Topic, User
from campaigns.server.notices.occasions import occasions_for
from campaigns.workflow.services.base import require_known

IN_CALENDAR_AT_FIRST = (Topic.TEST_ENDED, Topic.CALIBRATION_DUE, Topic.CAMPAIGN_DUE, Topic.BOOKING)


def subscription_of(user: User) -> Subscription:
    usual = Subscription(user=user, in_calendar=[topic.value for topic in IN_CALENDAR_AT_FIRST])
    return Subscription.objects.filter(user=user).first() or usual


def in_language_of(chosen: Subscription) -> AbstractContextManager[None]:
    return reading_in(first_installed(chosen.user.language))


def subscribe(*, actor: User, **values: Any) -> Subscription:
    require_known(values, ("email", "by_mail", "in_calendar"))
    chosen = subscription_of(actor)
    vars(chosen).update(values)
    for name in ("by_mail", "in_calendar"):
        setattr(chosen, name, [topic for topic in Topic.values if topic in getattr(chosen, name)])
    if chosen.by_mail and not chosen.email:
        raise InputError(Message("notice.needs_address", "Give the address that these should go to."), field="email")
    chosen.full_clean()
    if chosen.email and not ascii_address(chosen.email):
        text = Message("notice.bad_address", "No mail can go to this address. Check its special characters.")
        raise InputError(text, field="email")
    chosen.save()
    return chosen


def renew_feed(*, actor: User, on: bool = True) -> str:
    """The secret of a new address, or none. Either way, the old address stops working."""
    chosen, secret = subscription_of(actor), secrets.token_hex(32) if on else ""
    chosen.feed_digest = secret and _digest(secret)
    chosen.save()
    return secret


def feed(secret: str, site: str) -> bytes | None:
    """As iCalendar. None unless the secret is an active person's."""
    chosen = Subscription.objects.filter(feed_digest=_digest(secret), user__is_active=True).first()
    if chosen is None:
        return None
    calendar = icalendar.Calendar()
    for name, text in {"prodid": f"-//Runout//{__version__}//EN", "version": "2.0", "x-wr-calname": "Runout"}.items():
        calendar.add(name, text)
    for occasion in occasions_for(chosen.user, chosen.in_calendar):
        length = timedelta(minutes=15) if isinstance(occasion.at, datetime) else timedelta(days=1)
        event = icalendar.Event()
        with in_language_of(chosen):
            title, text = translate((occasion.title, occasion.text))
        for name, value in {
            "uid": f"{occasion.key}@{site.partition('//')[2]}",
            "dtstamp": clock.now(),
            "dtstart": occasion.at,
            "dtend": occasion.until or occasion.at + length,
            "summary": title,
            "description": text,
            "url": site + occasion.path,
            "transp": "TRANSPARENT",
        }.items():
            event.add(name, value.astimezone(UTC) if isinstance(value, datetime) else value)
        calendar.add_component(event)
    if not calendar.subcomponents:  # RFC 5545, 3.6, asks for at least one, and a time zone shows in no calendar.
        calendar.add_component(_utc())
    return bytes(calendar.to_ical())


def _utc() -> icalendar.Timezone:
    zone, rule = icalendar.Timezone(), icalendar.TimezoneStandard()
    zone.add("tzid", "UTC")
    rule.add("dtstart", datetime(1970, 1, 1))
    for name in ("tzoffsetfrom", "tzoffsetto"):
        rule.add(name, timedelta())
    zone.add_component(rule)
    return zone


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()
