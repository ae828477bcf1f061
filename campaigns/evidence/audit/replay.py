"""Working out a campaign's advice and evaluations again from its history, and comparing them with what is stored."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from analysis import InputError, NotEstimable
from analysis.messages import Joined, Message, Plural, Text
from analysis.plain import plain
from campaigns.evidence.audit.labels import text_of
from campaigns.evidence.audit.names import evaluation_name, event_name
from campaigns.evidence.audit.seals import check_seals
from campaigns.history.checking import DAMAGE, Records, Values, apply_changes, changes_of, check_chain, record_name
from campaigns.history.hashing import chain_name
from campaigns.history.past import PastCampaign
from campaigns.history.reading import events_of, one_moment
from campaigns.models import Campaign, Evaluation, Job
from campaigns.workflow.kinds import evaluator_of
from campaigns.workflow.rules import (
    advised_beside,
    adviser_of,
    can_advise_again,
    can_recompute,
    evaluate_with,
    options_for,
    predates_orders,
)

TOLERANCE = 1e-6
"""Relative. Another processor or linear-algebra library moves the last digits of a fit."""

_NEAR_ZERO = 1e-12
_MOST_PER_ITEM = 5
_LONGEST_TEXT = 400
_TROUBLE = (*DAMAGE, ArithmeticError, InputError, NotEstimable)
_WORDS = {"caveats", "warnings", "not_estimable", "quantity"}
"""Keys whose values are words, however many there are."""

_SEAL = Message("replay.seal", "Its seal")
_CONTENT = Message("replay.content", "Its content")
_VERIFY = Message("replay.verify", "Run the verification")
_DAMAGED = (_CONTENT, Message("replay.damaged", "Damaged"), _VERIFY)
_MISSING = (
    Message("replay.whole_evaluation", "The whole evaluation"),
    Message("replay.missing", "Missing"),
    Message("replay.called_for", "The history called for it"),
)

Mismatch = tuple[str, Any, Any]
"""What differs, its recorded value, and its recomputed one."""


@dataclass(frozen=True)
class Difference:
    campaign: str
    item: str
    what: str
    recorded: str
    recomputed: str
    recorded_version: str


@dataclass
class Replay:
    """`skipped` counts the evaluations without an answer: overtaken by a newer one, failed, or still waiting.

    What another version of its method made is not recomputed. If intact, it is counted by the release that made it.
    """

    advice: int = 0
    evaluations: int = 0
    skipped: int = 0
    sealed_late: int = 0
    advice_by_release: Counter[str] = field(default_factory=Counter)
    evaluations_by_release: Counter[str] = field(default_factory=Counter)
    differing: int = 0
    differences: list[Difference] = field(default_factory=list)
    recorded_versions: set[str] = field(default_factory=set)

    @property
    def not_recomputed(self) -> Counter[str]:
        return self.advice_by_release + self.evaluations_by_release


def replay_campaign(pk: int, replay: Replay, progress: Callable[[float], None] = lambda share: None) -> None:
    """Add one campaign's outcome to `replay`."""
    with one_moment():
        campaign = Campaign.objects.get(pk=pk)
        events = list(events_of(chain_name(pk)))
        seals, waiting = check_seals(pk), defaultdict(list)
        for evaluation in campaign.evaluations.order_by("version"):
            waiting[evaluation.event_sequence].append(evaluation)

    def compare(item: str, version: object, mismatches: Iterator[Mismatch]) -> bool:
        found = _first_few(mismatches)
        replay.differing += bool(found)
        replay.recorded_versions |= {str(version)} if version else set()
        replay.differences += [
            Difference(campaign.code, item, what, _shown(old), _shown(new), str(version or ""))
            for what, old, new in found
        ]
        return not found

    replay.sealed_late += seals.late
    altered = {one.sequence: one for one in check_chain(chain_name(pk), events).findings}
    for one in seals.chain.findings:
        compare(one.place, "", iter([(_SEAL, one.problem, _VERIFY)]))
    stored_versions = {evaluation.version for same_place in waiting.values() for evaluation in same_place}
    for version in sorted(set(range(1, min(campaign.version, 10 * len(events)) + 1)) - stored_versions):
        compare(evaluation_name(version), "", iter([_MISSING]))
    records: Records = {}
    for done, event in enumerate(events):
        progress(done / len(events))
        try:
            changes = changes_of(event)
            for key, run in _advised_runs(changes):
                item, advice = (
                    Message("replay.advice_for", "Advice for {test}", test=record_name(key, records, run)),
                    run["advice"],
                )
                past, release = PastCampaign(pk, records), advice.get("software_version")
                if can_advise_again(past.campaign, advice):
                    replay.advice += 1
                    compare(item, release, _advice_mismatches(past, advice))
                else:
                    found = [altered[event["sequence"]]] if event["sequence"] in altered else []
                    if compare(item, release, ((_CONTENT, one.problem, _VERIFY) for one in found)):
                        replay.advice_by_release[str(release)] += 1
            apply_changes(records, changes)
        except DAMAGE:
            compare(event_name(event["sequence"]), "", iter([_DAMAGED]))
        for evaluation in waiting.pop(event["sequence"], ()):
            broken_seal = seals.problems.get(evaluation.version)
            if evaluation.status != Job.Status.DONE and not broken_seal:
                replay.skipped += 1
                continue
            past, release, again = PastCampaign(pk, records), evaluation.software_version, _is_recomputed(evaluation)
            mismatches = chain(
                [(_SEAL, broken_seal, _VERIFY)] if broken_seal else [],
                _source_mismatches(past, evaluation),
                _answer_mismatches(past, evaluation) if again else [],
            )
            intact = compare(evaluation_name(evaluation.version), release, mismatches)
            if again:
                replay.evaluations += 1
            elif intact:
                replay.evaluations_by_release[release] += 1
    for sequence, orphans in waiting.items():
        for evaluation in orphans:
            mismatch = (
                Message("replay.place", "Its place in the history"),
                Message("replay.after_event", "After event {n}", n=sequence),
                Message("replay.no_such_event", "There is no such event"),
            )
            compare(evaluation_name(evaluation.version), evaluation.software_version, iter([mismatch]))


def mismatches_between(recorded: Any, recomputed: Any, path: str) -> Iterator[Mismatch]:
    """Each recorded number or decision that comes out otherwise. Words, and keys that came later, are left aside."""
    if _are_words(recomputed) and isinstance(recorded, str | list):
        return
    if isinstance(recorded, dict) and isinstance(recomputed, dict):
        for name, value in recorded.items():
            if name not in _WORDS or (name == "not_estimable" and name not in recomputed):
                yield from mismatches_between(
                    value, recomputed.get(name), Joined(" › ", [path, name.replace("_", " ")])
                )
    elif isinstance(recorded, list) and isinstance(recomputed, list) and len(recorded) == len(recomputed):
        for place, pair in enumerate(zip(recorded, recomputed, strict=True), 1):
            yield from mismatches_between(*pair, Joined(" › ", [path, str(place)]))
    elif isinstance(recorded, int | float) and isinstance(recomputed, int | float):
        if not math.isclose(recorded, recomputed, rel_tol=TOLERANCE, abs_tol=_NEAR_ZERO):
            yield path, recorded, recomputed
    elif recorded != recomputed:
        yield path, recorded, recomputed


def _are_words(value: Any) -> bool:
    return isinstance(value, Text) or (isinstance(value, list) and bool(value) and all(map(_are_words, value)))


def _is_recomputed(evaluation: Evaluation) -> bool:
    try:
        return can_recompute(evaluation)
    except DAMAGE:
        return True  # The attempt names the damage.


def _advised_runs(changes: list[dict[str, Any]]) -> Iterator[tuple[tuple[str, int], Values]]:
    for change in changes:
        if change["record"] == "run" and change["old"] is None and change["new"].get("advice"):
            yield ("run", change["id"]), change["new"]


def _advice_mismatches(past: PastCampaign, recorded: Values) -> Iterator[Mismatch]:
    procedure = adviser_of(past.campaign)
    assert procedure
    advice = plain(procedure.advise(past.observations, advised_beside(recorded, past.running_levels)))
    for name, label in (("stress", Message("replay.level", "Level")), ("status", Message("replay.step", "Step"))):
        yield from mismatches_between(recorded.get(name), advice[name], label)


def _source_mismatches(past: PastCampaign, evaluation: Evaluation) -> Iterator[Mismatch]:
    """Whether it was made from what the history says."""
    if evaluation.result_ids != list(past.results):
        yield (
            Message("replay.results", "Results used"),
            _tests(past, evaluation.result_ids),
            _tests(past, list(past.results)),
        )
    yield from mismatches_between(
        evaluation.method, evaluator_of(past.campaign), Message("replay.method_used", "Method")
    )
    seed = evaluation.options["seed"]
    if seed != past.campaign.seed:  # Not within the tolerance: the next seed gives other random numbers.
        yield Message("replay.seed", "Seed"), str(seed), str(past.campaign.seed)


def _answer_mismatches(past: PastCampaign, evaluation: Evaluation) -> Iterator[Mismatch]:
    if not predates_orders(evaluation):  # That release chose its options in another way.
        expected = options_for(past.campaign, past.observations) | {"seed": evaluation.options["seed"]}
        yield from mismatches_between(evaluation.options, expected, Message("replay.options", "Options"))
    answer = evaluate_with(evaluation.method, past.evaluated_observations, evaluation.options)
    yield from mismatches_between(evaluation.numbers, plain(answer.numbers), Message("replay.numbers", "Numbers"))


def _tests(past: PastCampaign, result_ids: list[int]) -> str:
    def name(pk: int) -> str:
        result = past.records.get(("result", pk))
        if result is None:
            return Message("replay.foreign_result", "one from elsewhere")
        number = str(past.runs[result["run"]]["number"])
        return number if pk in past.results else Message("replay.superseded", "{test} (superseded)", test=number)

    if not result_ids:
        return Message("replay.no_tests", "None")
    return Message("replay.tests", "Tests {tests}", tests=Joined(", ", map(name, result_ids)))


def _first_few(mismatches: Iterator[Mismatch]) -> list[Mismatch]:
    found: list[Mismatch] = []
    try:
        for mismatch in mismatches:
            found.append(mismatch)
    except (*_TROUBLE, AssertionError) as error:
        why = Message("replay.impossible", "It cannot be worked out again: {why}", why=error)
        found.insert(0, (Message("replay.whole", "The whole of it"), Message("replay.stored", "Stored"), why))
    if len(found) > _MOST_PER_ITEM + 1:
        more = Plural("replay.more", "{n} more value", "{n} more values", len(found) - _MOST_PER_ITEM)
        return [*found[:_MOST_PER_ITEM], (more, "…", "…")]
    return found


def _shown(value: Any) -> str:
    text = text_of(value) or Message("replay.no_value", "Nothing")
    return text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}…"
