"""Django's sessions in the database, read by a prepared query, since every page begins with one."""

from datetime import datetime
from typing import Any

from django.contrib.sessions.backends import db
from django.contrib.sessions.models import Session
from django.db.models import QuerySet
from django.utils import timezone

from campaigns.base.prepared import Prepared


class SessionStore(db.SessionStore):  # Its name salts the signature of what is stored.
    def load(self) -> dict[str, Any]:
        stored = _unexpired.first(self.session_key, timezone.now())
        return self.decode(stored) if stored else super().load()


@Prepared
def _unexpired(key: str | None, now: datetime) -> QuerySet[Session, str]:
    return Session.objects.filter(session_key=key, expire_date__gt=now).values_list("session_data", flat=True)
