"""Verifying the live data: chains, the records against them, files, signatures and triggers, all at one moment."""

import hashlib
import json
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from itertools import groupby
from operator import itemgetter

from analysis.messages import Message, Plural, all_of
from campaigns.base import clock, storage
from campaigns.evidence.audit import derived
from campaigns.evidence.audit.seals import check_seals, sealed_late
from campaigns.evidence.signing.checks import signature_findings
from campaigns.evidence.signing.keys import lab_fingerprint
from campaigns.evidence.signing.statements import ANCHORED
from campaigns.history import triggers
from campaigns.history.checking import (
    DAMAGE,
    Alteration,
    CheckedChain,
    Key,
    Values,
    check_chain,
    check_end,
    compare_records,
)
from campaigns.history.hashing import LAB_CHAIN, chain_name
from campaigns.history.past import PastCampaign
from campaigns.history.reading import (
    campaign_column,
    campaign_records,
    event_values,
    events_of,
    field_defaults,
    lab_records,
    one_moment,
    recorded_models,
    rows_of,
)
from campaigns.history.seals import SEAL_CHAINS
from campaigns.models import Campaign, Chain, Event, Specimen

_EVENTS_PER_BATCH = 4000
_CAMPAIGNS_PER_BATCH = 100
_CAMPAIGN_CHAIN = re.compile(rf"(?:campaign-|{SEAL_CHAINS})([1-9][0-9]{{0,17}})")

_DATABASE = Message("verify.database", "Database")
_FOREIGN_CHAIN = Message("verify.foreign_chain", "It was inserted: it is neither the lab's nor a campaign's.")
_REGISTER = Message("verify.register", "its register")
_REMOVED = Message("verify.campaign_removed", "The whole campaign was removed, with its history.")
_UNKNOWN = Message("verify.campaign_unknown", "The lab's history does not know this campaign.")
_OTHER_START = Message(
    "verify.other_start", "It is not the event with which the lab's history says that this campaign began."
)
_MISFIT = Message("verify.misfit", "Its recorded plan and results do not fit together.")
_SIGNATURES_DAMAGED = Message("verify.signatures_damaged", "Its signatures are damaged and cannot be checked.")
_SWAPPED = Message("verify.file_swapped", "Its file was swapped or altered: it no longer has the recorded hash.")


@dataclass(frozen=True)
class Head:
    """Where a chain ends. Its hash vouches for every event before it."""

    chain: str
    label: str
    length: int
    hash: str


@dataclass
class Verification:
    """What was checked, and what was found. The lab's head comes first."""

    checked_at: datetime
    findings: list[Alteration] = field(default_factory=list)
    heads: list[Head] = field(default_factory=list)
    events: int = 0
    records: int = 0
    files: int = 0
    signatures: int = 0
    evaluations: int = 0
    sealed_late: int = 0
    seal_heads: list[Head] = field(default_factory=list)
    fingerprint: str = ""

    @property
    def scope(self) -> str:
        """What was checked, in words."""
        campaigns = Plural("verify.campaigns", "{n} campaign", "{n} campaigns", len(self.heads) - 1)
        records = Plural("verify.records", "{n} record", "{n} records", self.records)
        events = Plural("verify.events", "{n} event", "{n} events", self.events)
        files = Plural("verify.files", "{n} file", "{n} files", self.files)
        signatures = Plural("verify.signatures", "{n} signature", "{n} signatures", self.signatures)
        return all_of([campaigns, events, records, files, signatures])

    @property
    def checked(self) -> str:
        return Message("verify.checked", "Checked {scope}.", scope=self.scope)

    @property
    def late_seals(self) -> str:
        return sealed_late(self.sealed_late)

    @property
    def intact(self) -> bool:
        return not self.findings


def verify_lab(*, known_hashes: Collection[str] = (), progress: Callable[[float], None] | None = None) -> Verification:
    """Everything. Each of `known_hashes`, noted at an earlier time, must still be the hash of an event."""
    return _verify(None, known_hashes, progress)


def verify_campaign(campaign: Campaign, *, known_hashes: Collection[str] = ()) -> Verification:
    """One campaign, and the lab's own history, which holds its material, specimens, rigs and people."""
    return _verify(campaign.pk, known_hashes)


def _verify(
    only: int | None, known_hashes: Collection[str], progress: Callable[[float], None] | None = None
) -> Verification:
    with one_moment():
        verifier = _Verifier(only, known_hashes, progress or (lambda _: None))
        verifier.check_database()
    verifier.check_files()  # Files never change, so the snapshot need not be held for them.
    return verifier.outcome


class _Verifier:
    def __init__(self, only: int | None, known_hashes: Collection[str], progress: Callable[[float], None]) -> None:
        self.only, self.progress = only, progress
        self.outcome = Verification(clock.now(), fingerprint=lab_fingerprint())
        self.unseen_hashes = {known.strip().lower() for known in known_hashes}
        self.ends = dict(rows_of(Chain.objects.all(), ["length", "head"]))
        self.opened: dict[int, tuple[str, str]] = {}
        self.anchors: dict[int, list[Values]] = defaultdict(list)
        self.studies: dict[int, Values] = {}
        self.in_use: dict[int, str] = {}
        self.files: dict[str, list[Alteration]] = defaultdict(list)

    def note(self, findings: Iterable[Alteration]) -> None:
        self.outcome.findings.extend(findings)

    def _report_progress(self) -> None:
        """Each event and each file counts as one step."""
        events = sum(end["length"] for end in self.ends.values() if isinstance(end["length"], int))
        self.progress((self.outcome.events + self.outcome.files) / max(events + len(self.files), 1))

    def check_database(self) -> None:
        self.note(
            Alteration(
                _DATABASE, Message("verify.trigger", "The protection {name} is missing or switched off.", name=name)
            )
            for name in triggers.missing()
        )
        lab = check_chain(LAB_CHAIN, self._taking_notes(events_of(LAB_CHAIN)))
        self._check_against_stored(lab, lab_records())
        for batch in self._batches([self.only] if self.only else self._all_campaigns()):
            self._report_progress()
            self._check_campaigns(batch, lab)
        specimens = (
            Specimen.objects.filter(runs__campaign=self.only).distinct() if self.only else Specimen.objects.all()
        )
        if self.only:  # One that was given back may have gone to another campaign since.
            specimens = specimens.exclude(pk__in=_given_back(self.only, self.in_use))
        self.note(derived.state_findings(lab, specimens, self.in_use))
        self.note(() if self.only else derived.study_findings(lab, self.studies))
        problem = Message(
            "verify.hash_unknown",
            "No event has this hash. The history was rewritten or cut short since it was noted, or it is mistyped.",
        )
        self.note(
            Alteration(Message("verify.known_hash", "Known hash {hash}", hash=known), problem)
            for known in sorted(self.unseen_hashes)
        )

    def check_files(self) -> None:
        for sha256, places in self.files.items():
            if self.outcome.files % 20 == 0:
                self._report_progress()
            self.outcome.files += 1
            if problem := _file_problem(sha256):
                self.note(Alteration(place.place, problem, place.chain) for place in places)

    def _taking_notes(self, events: Iterable[Values]) -> Iterator[Values]:
        """The lab's chain names each campaign's first hash and its signatures, so that neither can vanish unseen."""
        for event in events:
            if event["action"] in ("campaign.opened", ANCHORED, "study.finished"):
                with suppress(*DAMAGE):  # The check of the chain reports it.
                    data = json.loads(event["payload"])["data"]
                    if event["action"] == ANCHORED:
                        self.anchors[int(data["campaign"])].append(event)
                    elif event["action"] == "study.finished":
                        self.studies[int(data["study"])] = data
                    else:
                        self.opened[int(data["campaign"])] = (str(event["subject"]), data["hash"])
            yield event

    def _all_campaigns(self) -> list[int]:
        """Each campaign that anything mentions, whether or not it still has a row."""
        ids = set(self.opened)
        for name in {*self.ends, *Event.objects.values_list("chain", flat=True).distinct()} - {LAB_CHAIN}:
            if match := _CAMPAIGN_CHAIN.fullmatch(str(name)):
                ids.add(int(match[1]))
            else:
                self.note([Alteration(Message("verify.history", "History {name}", name=repr(name)), _FOREIGN_CHAIN)])
        for kind, model in recorded_models().items():
            if column := campaign_column(model):
                named = set(model._default_manager.values_list(column, flat=True).distinct()) - {None}
                ids |= {pk for pk in named if isinstance(pk, int)}
                odd = [pk for pk in named if not isinstance(pk, int)]
                self.note(
                    Alteration(
                        _DATABASE,
                        Message(
                            "verify.no_such_campaign",
                            "A {kind} names the campaign {id}, which is none.",
                            kind=kind,
                            id=repr(pk),
                        ),
                    )
                    for pk in odd
                )
        return sorted(ids)

    def _batches(self, ids: Sequence[int]) -> Iterator[list[int]]:
        """Few queries for many small campaigns, and little memory for large ones."""
        tests = dict(Campaign.objects.filter(tests_done__gt=100).values_list("pk", "tests_done"))
        batch: list[int] = []
        size = 0
        for pk in ids:
            batch.append(pk)
            size += 2 * tests[pk] if isinstance(tests.get(pk), int) else 0
            if size > _EVENTS_PER_BATCH or len(batch) == _CAMPAIGNS_PER_BATCH or pk == ids[-1]:
                yield batch
                batch, size = [], 0

    def _check_campaigns(self, ids: Sequence[int], lab: CheckedChain) -> None:
        stored = campaign_records(ids)
        counts = derived.stored_counts(ids)
        names = {chain_name(pk): pk for pk in ids}
        codes = {pk: self.opened.get(pk, [""])[0] or counts.get(pk, {}).get("code", pk) for pk in ids}
        labels = {pk: Message("verify.campaign", "Campaign {code}", code=code) for pk, code in codes.items()}
        events = groupby(event_values(Event.objects.filter(chain__in=names)), itemgetter("chain"))
        chains = {name: check_chain(name, own, label=labels[names[name]]) for name, own in events}
        for name, pk in names.items():
            chain = chains.get(name) or CheckedChain(name, labels[pk])
            if not chain.length and pk not in counts and pk in self.opened and not stored[pk]:
                self.note([Alteration(chain.label, _REMOVED, name)])
                continue
            before = len(self.outcome.findings)
            self._check_against_stored(chain, stored[pk])
            self.note(self._start_findings(chain, pk))
            self._check_derived(chain, pk, counts.get(pk), sound=len(self.outcome.findings) == before)
            self._check_signatures(chain, pk, lab)
            self._check_seals(chain, pk)

    def _check_end(self, chain: CheckedChain) -> None:
        end = self.ends.get(chain.name, {"length": 0, "head": ""})
        length = end["length"] if isinstance(end["length"], int) else 0
        self.note(chain.findings)
        self.note(check_end(chain, length=length, head=end["head"], source=_REGISTER))
        self.unseen_hashes.difference_update(chain.hashes.values())

    def _check_seals(self, chain: CheckedChain, pk: int) -> None:
        seals = check_seals(pk, Message("verify.seals_of", "{campaign}, seals", campaign=chain.label))
        self._check_end(seals.chain)
        for number, problem in seals.problems.items():
            place = Message("verify.at_evaluation", "{campaign}, evaluation {n}", campaign=chain.label, n=number)
            self.note([Alteration(place, problem, chain.name)])
        self.outcome.events += len(seals.chain.hashes)
        self.outcome.evaluations += seals.sealed
        self.outcome.sealed_late += seals.late
        self.outcome.seal_heads.append(Head(seals.chain.name, seals.chain.label, seals.chain.length, seals.chain.head))

    def _check_against_stored(self, chain: CheckedChain, stored: Iterable[tuple[Key, Values]]) -> None:
        self._check_end(chain)
        self.note(compare_records(chain, stored, field_defaults()))
        self.outcome.heads.append(Head(chain.name, chain.label, chain.length, chain.head))
        self.outcome.events += len(chain.hashes)
        self.outcome.records += len(chain.records)
        self.outcome.signatures += sum(kind == "signature" for kind, _ in chain.records)
        if not (self.only and chain.name == LAB_CHAIN):
            for key, values in chain.records.items():
                if key[0] == "attachment":
                    self.files[str(values.get("sha256"))].append(chain.at_record(key, ""))

    def _start_findings(self, chain: CheckedChain, pk: int) -> Iterator[Alteration]:
        if pk not in self.opened:
            yield Alteration(chain.label, _UNKNOWN, chain.name)
        elif chain.hashes.get(1) != self.opened[pk][1]:
            yield chain.at_event(1, _OTHER_START)

    def _check_derived(self, chain: CheckedChain, pk: int, counts: Values | None, *, sound: bool) -> None:
        past = PastCampaign(pk, chain.records)
        try:
            self.in_use |= derived.specimens_in_use(past)
            self.note(derived.campaign_findings(chain, past, counts) if counts else ())
        except DAMAGE:
            if sound:
                self.note([Alteration(chain.label, _MISFIT, chain.name)])

    def _check_signatures(self, chain: CheckedChain, pk: int, lab: CheckedChain) -> None:
        try:
            self.note(signature_findings(pk, chain, lab, self.anchors[pk]))
        except DAMAGE:
            self.note([Alteration(chain.label, _SIGNATURES_DAMAGED, chain.name)])


def _given_back(campaign: int, in_use: Collection[int]) -> set[int]:
    return set(Specimen.objects.filter(runs__campaign=campaign).values_list("pk", flat=True)).difference(in_use)


def _file_problem(sha256: str) -> str | None:
    if not re.fullmatch("[0-9a-f]{64}", sha256):
        return Message("verify.file_hash_damaged", "The hash of its file is damaged.")
    try:
        with storage.path_of(sha256).open("rb") as file:
            found = hashlib.file_digest(file, "sha256").hexdigest()
    except FileNotFoundError:
        return Message("verify.file_missing", "Its file is missing.")
    except OSError as error:
        return Message("verify.file_unreadable", "Its file cannot be read ({why}).", why=error.strerror)
    return None if found == sha256 else _SWAPPED
