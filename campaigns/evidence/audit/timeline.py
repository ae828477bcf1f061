"""One page of the history. It follows an index from a given event, so its cost does not grow with the history."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django.db.models import Q, QuerySet
from django.db.models.functions import Right, Substr

from analysis.messages import translate
from campaigns.base.clock import midnight
from campaigns.evidence.audit.wording import WordedEvent, word_events
from campaigns.history.actions import ACTIONS
from campaigns.history.hashing import chain_name
from campaigns.history.seals import SEALED, SEALED_LATE, seal_chain
from campaigns.models import Campaign, Event, User
from campaigns.workflow.search import by_index, by_reading

PAGE_SIZE = 50
CHANGES_SHOWN = 2
LONGEST_PAYLOAD = 20_000
"""An event with more characters than this is opened on its own page only."""
SEARCHED_AT_ONCE = 50_000
"""Where no index serves a search, one request looks through this many events and then offers to go on."""
RARE = 500
"""The index serves a word that stands in at most so many events."""

_SEARCHED = ("subject", "reason", "actor_name", "hash", "campaign__code", "payload")


@dataclass(frozen=True, kw_only=True)
class Selection:
    """Which events. `kind` is an action code or the name of a group of them. The dates are the lab's, and included."""

    campaign: Campaign | None = None
    person: User | None = None
    kind: str = ""
    since: date | None = None
    until: date | None = None
    search: str = ""

    def events(self) -> QuerySet[Event]:
        """All but the search. Every result brings a seal, so those are listed only when they are asked for."""
        actions = list(ACTIONS.get(self.kind, [self.kind]))
        seals = {*actions} <= {SEALED, SEALED_LATE}
        conditions = {
            "chain": self.campaign and (seal_chain if seals else chain_name)(self.campaign.pk),
            "actor": self.person,
            "action__in": self.kind and actions,
            "at__gte": self.since and midnight(self.since),
            "at__lt": self.until and midnight(self.until + timedelta(days=1)),
        }
        events = Event.objects.filter(**{name: value for name, value in conditions.items() if value})
        return events if self.kind else events.exclude(action=SEALED)

    def matching(self) -> tuple[Q, bool]:
        """Every word must stand somewhere in the event, or in its title. Also, whether the index has narrowed them."""
        condition, narrowed = Q(), False
        for word in self.search.split()[:10]:
            titled = _titled(word)
            few = None if titled or self.campaign else by_index(Event, word, _SEARCHED, most=RARE)
            condition &= few or Q(action__in=titled) | by_reading(Event, word, _SEARCHED)
            narrowed |= few is not None
        return condition, narrowed


@dataclass(frozen=True)
class TimelinePage:
    """`next_start` is the event with which the next page begins. `search_paused` says that this one is not full."""

    entries: list[WordedEvent]
    next_start: int | None
    search_paused: bool = False


def timeline_page(selection: Selection, *, start: int | None = None, oldest_first: bool = False) -> TimelinePage:
    """A campaign's events are in the order of its chain, and the whole lab's in the order of time."""
    key = "sequence" if selection.campaign else "at"
    events = selection.events().order_by(*(name if oldest_first else f"-{name}" for name in (key, "pk")))
    if start and (first := Event.objects.filter(pk=start).values_list(key, "pk").first()):
        events = events.filter(_from(key, *first, ascending=oldest_first))
    matching, narrowed = selection.matching()
    # A common word fills the page early, and finding the end of a long stretch would take longer than that.
    for stretch in (SEARCHED_AT_ONCE // 10 + 1, SEARCHED_AT_ONCE) if matching and not narrowed else (0,):
        found = events.filter(matching)
        if unsearched := stretch and next(iter(events.values_list(key, "pk")[stretch : stretch + 1]), None):
            found = found.filter(_from(key, *unsearched, ascending=not oldest_first)).exclude(pk=unsearched[1])
        ids = list(found.values_list("pk", flat=True)[: PAGE_SIZE + 1])
        if len(ids) > PAGE_SIZE or not unsearched:
            break
    entries = word_events(without_large_payloads(ids[:PAGE_SIZE]), most=CHANGES_SHOWN)
    if len(ids) > PAGE_SIZE:
        return TimelinePage(entries, ids[PAGE_SIZE])
    return TimelinePage(entries, unsearched[1], search_paused=True) if unsearched else TimelinePage(entries, None)


def _from(key: str, value: object, pk: int, *, ascending: bool) -> Q:
    """That event and those beyond it. The first condition is the one that an index can follow."""
    beyond = "gt" if ascending else "lt"
    return Q(**{f"{key}__{beyond}e": value}) & (Q(**{f"{key}__{beyond}": value}) | Q(**{f"pk__{beyond}e": pk}))


def without_large_payloads(ids: list[int]) -> list[Event]:
    ends = {"opening": Substr("payload", 1, LONGEST_PAYLOAD + 1), "ending": Right("payload", LONGEST_PAYLOAD)}
    events: dict[int, Any] = Event.objects.defer("payload").annotate(**ends).in_bulk(ids)
    for event in events.values():
        event.restore_heading(event.ending)
        if len(event.opening or "") <= LONGEST_PAYLOAD:
            event.payload = event.opening
    return [events[pk] for pk in ids]


def _titled(word: str) -> list[str]:
    titles = {code: f"{title} {translate(title)}" for group in ACTIONS.values() for code, title in group.items()}
    return [code for code, title in titles.items() if word.lower() in title.lower()]
