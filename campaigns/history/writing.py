"""Changing a record and writing that down, in one transaction.

A change is {"record": model name, "id": primary key, "old": values or None, "new": values}. Folding a chain's
changes gives its records as they stood at any event, so each record is only ever changed in one chain.
Beside "changes" and "data", a payload has the "messages" of Runout's own words in the subject, reason and data.
"""

import json
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from typing import Any

from django.db import models, transaction

from analysis.stored_messages import MESSAGES, messages_of
from campaigns.base import clock
from campaigns.base.prepared import Prepared
from campaigns.history.hashing import HASH_VERSION, canonical, chain_name, event_hash, timestamp
from campaigns.models import Campaign, Chain, Event, User
from campaigns.models.base import Recorded
from campaigns.models.worded import message_fields

Change = dict[str, Any]

NO_ACTOR = "Runout"
"""Stands for the worker and the command line, which act without a sign-in."""


def snapshot(record: Recorded) -> dict[str, Any]:
    """A record's values as the history holds them. Other records are named by their ids."""
    for messages in message_fields(record.__class__):
        messages.pre_save(record, False)
    values = {
        field.name: _plain(field, getattr(record, field.attname))
        for field in record._meta.fields
        if not field.primary_key and field.name not in record.UNRECORDED
    }
    for relation in record._meta.many_to_many:
        values[relation.name] = sorted(other.pk for other in getattr(record, relation.name).all())
    return values


def created(record: Recorded) -> Change:
    """The change that made a record which has just been saved."""
    return {"record": record._meta.model_name, "id": record.pk, "old": None, "new": snapshot(record)}


def changed(record: Recorded, before: Mapping[str, Any]) -> Change | None:
    """The change since the snapshot `before`, or None if there is none."""
    now = snapshot(record)
    new = {name: value for name, value in now.items() if value != before[name]}
    if not new:
        return None
    if now.get(MESSAGES) and any(new.keys() & field.texts for field in message_fields(record.__class__)):
        new[MESSAGES] = now[MESSAGES]  # An event is worded by itself, without those before it.
    return {"record": record._meta.model_name, "id": record.pk, "old": {name: before[name] for name in new}, "new": new}


def update(record: Recorded, **values: Any) -> Change | None:
    """Set and save these values. The caller holds the record's lock and has validated them."""
    before = snapshot(record)
    for name, value in values.items():
        setattr(record, name, value)
    record.save(update_fields=list(values))
    return changed(record, before)


def record_event(
    action: str,
    *,
    actor: User | None,
    subject: object,
    campaign: Campaign | None = None,
    reason: str = "",
    changes: Iterable[Change | None] = (),
    data: Mapping[str, Any] | None = None,
    chain_named: str = "",
) -> Event:
    """Append an event to the named chain, or else to the campaign's, or without one to the lab's."""
    if not transaction.get_connection().in_atomic_block:
        raise RuntimeError("An event belongs in the transaction of the change that it records.")
    name = chain_named or chain_name(campaign.pk if campaign else None)
    chain = _locked_chain.first(name) or Chain.objects.select_for_update().get_or_create(name=name)[0]
    content = {"changes": [change for change in changes if change], "data": data or {}}
    if messages := messages_of({"subject": str(subject), "reason": reason, "data": content["data"]}):
        content[MESSAGES] = messages
    event = Event(
        chain=chain.name,
        sequence=chain.length + 1,
        campaign=campaign,
        action=action,
        actor=actor,
        actor_name=str(actor or NO_ACTOR),
        at=clock.now(),
        subject=str(subject),
        reason=reason,
        payload=canonical(content),
        hash_version=HASH_VERSION,
        previous_hash=chain.head,
    )
    event.hash = event_hash(vars(event))
    event.save()
    Chain.objects.filter(pk=chain.pk).update(length=event.sequence, head=event.hash)
    return event


@Prepared
def _locked_chain(name: str) -> models.QuerySet[Chain]:
    return Chain.objects.select_for_update().filter(name=name)


def _plain(field: models.Field, value: Any) -> Any:
    if isinstance(value, datetime):
        return timestamp(value)
    if isinstance(value, date):
        return value.isoformat()
    if value and isinstance(field, models.JSONField):
        return json.loads(canonical(value))  # A copy, with lists for tuples, as the database will return it.
    return value
