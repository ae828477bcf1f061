import json
from contextlib import suppress
from functools import cached_property
from typing import Any, Self

from django.db import models

from analysis.stored_messages import MESSAGES, restore_messages
from campaigns.models.base import AppendOnly
from campaigns.models.campaign import Campaign
from campaigns.models.people import User


class Chain(models.Model):
    """Where a chain of events ends. Writers lock this row, so a chain cannot fork."""

    name = models.CharField(max_length=40, primary_key=True)
    length = models.PositiveIntegerField(default=0)
    head = models.CharField(max_length=64, blank=True)

    def __str__(self) -> str:
        return self.name


class Event(AppendOnly):
    chain = models.CharField(max_length=40)
    sequence = models.PositiveIntegerField()
    campaign = models.ForeignKey(Campaign, models.PROTECT, null=True, related_name="events")
    action = models.CharField(max_length=60)
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    actor_name = models.CharField(max_length=310, help_text="As it was at the time.")
    at = models.DateTimeField()
    subject = models.TextField(blank=True, help_text="What the event is about, by its name at the time.")
    reason = models.TextField(blank=True)
    # Text, since a JSON column may respell numbers and reorder keys, and the hash must see the very same bytes.
    payload = models.TextField()
    hash_version = models.PositiveSmallIntegerField()
    previous_hash = models.CharField(max_length=64, blank=True)
    hash = models.CharField(max_length=64)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["chain", "sequence"], name="one_event_per_place")]
        # The timeline pages by time and id, also under a filter, and so never sorts or scans.
        indexes = [
            models.Index(fields=["at", "id"], name="event_by_time"),
            models.Index(fields=["action", "at", "id"], name="event_by_action"),
            models.Index(fields=["actor", "at", "id"], name="event_by_actor"),
            models.Index(fields=["campaign", "action"], name="event_of_campaign"),
        ]

    def __str__(self) -> str:
        return f"{self.chain} #{self.sequence} {self.action}"

    @classmethod
    def from_db(cls, *arguments: Any, **options: Any) -> Self:
        event = super().from_db(*arguments, **options)
        event.restore_heading(vars(event).get("payload"))
        return event

    def restore_heading(self, ending: str | None) -> None:
        """Make messages of the subject and the reason again. Theirs come last, so the payload's end is enough."""
        _, found, messages = str(ending).rpartition(f',"{MESSAGES}":')
        with suppress(ValueError, RecursionError):  # It has none of its own, and these are a record's.
            heading: dict[str, Any] = {name: vars(self)[name] for name in ("subject", "reason") if name in vars(self)}
            vars(self).update(restore_messages(heading, json.loads(messages[:-1])) if found else {})

    @cached_property
    def _content(self) -> dict[str, Any]:
        return json.loads(self.payload)

    @property
    def changes(self) -> list[dict[str, Any]]:
        return self._content["changes"]

    @property
    def data(self) -> dict[str, Any]:
        return self._content["data"]
