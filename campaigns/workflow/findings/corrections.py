"""Results that were corrected or excluded: what they were, what they are, and what that did to the answer."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from analysis.messages import Capitalized, Message, Plural, sentences
from campaigns.evaluators.gist import Move
from campaigns.models import Campaign, Result
from campaigns.models.campaign import AS_LOGGED
from campaigns.models.observing import OF_RESULT
from campaigns.workflow.findings.finding import MOVED, Finding, because, tests
from campaigns.workflow.findings.values import old_and_new
from campaigns.workflow.queries.both_ways import BothWays

MOST_TRIED_ALONE = 12
"""With more corrected results than this, they are one grave finding, and are undone together."""

_ENTERED = Result.entered_fields()


@dataclass(frozen=True)
class Corrected:
    """A result as it was logged, and the corrections that followed."""

    first: Result
    later: list[Result]

    @property
    def last(self) -> Result:
        return self.later[-1]

    @property
    def counted(self) -> Result | None:
        """If it is excluded now, the entry that counted before that."""
        valid = [one for one in (self.first, *self.later) if one.outcome != "invalid"]
        return valid[-1] if valid and self.last.outcome == "invalid" else None

    @property
    def reasons(self) -> list[str]:
        return [one.correction_reason for one in self.later if not one.only_describes]

    def changes(self, *names: str) -> bool:
        return any(getattr(self.first, name) != getattr(self.last, name) for name in names)

    def in_words(self, unit: str, names: Iterable[str] = _ENTERED) -> str:
        """Empty if the values are those that were logged."""
        values = old_and_new(Result, names, vars(self.first), vars(self.last), unit)
        return values and Message(
            "finding.corrected",
            "The result of {tests} was corrected: {values}.",
            tests=tests([self.last.run.number]),
            values=values,
        )


def corrections_of(campaign: Campaign) -> list[Corrected]:
    """In test order. Describing a fracture is none, though it can end a chain of them."""
    by_last: dict[int | None, Corrected] = {}
    for correction in campaign.results.exclude(AS_LOGGED).select_related("run", "supersedes").order_by("pk"):
        assert correction.supersedes
        chain = by_last.pop(correction.supersedes_id, None) or Corrected(correction.supersedes, [])
        if chain.later or not correction.only_describes:
            by_last[correction.pk] = Corrected(chain.first, [*chain.later, correction])
    return sorted(by_last.values(), key=lambda one: one.last.run.number)


def undone(corrected: Iterable[Corrected]) -> dict[int, int]:
    """The id of each result as it was logged, by that of its last correction, where a fit can tell them apart."""
    found = {}
    for one in corrected:
        earlier = one.counted if one.counted and one.first.outcome == "invalid" else one.first
        if any(getattr(earlier, name) != getattr(one.last, name) for name in OF_RESULT):
            found[one.last.pk] = earlier.pk
    return found


def result_findings(campaign: Campaign, ways: BothWays) -> Iterator[Finding]:
    corrected = corrections_of(campaign)
    yield from _corrections([one for one in corrected if not one.counted], ways)
    yield from _exclusions(campaign, {one.last.pk: one for one in corrected if one.counted}, ways)


def _corrections(corrected: Sequence[Corrected], ways: BothWays) -> Iterator[Finding]:
    """Each is tried by itself, so that none hides another, and the slight ones together, since they may add up."""
    slight, too_many = [], len(undone(corrected)) > MOST_TRIED_ALONE
    for one in corrected:
        move = None if too_many else _move([one], ways)
        if not too_many and (one.changes("outcome", "stress") or _is_grave(move)):
            yield _finding([one], ways, move)
        else:
            slight.append(one)
    if slight:
        move = _move(slight, ways)
        if too_many or _is_grave(move):
            yield _finding(slight, ways, move)
        else:
            yield Finding("correction", _told(slight, ways.campaign.unit))


def _finding(corrected: Sequence[Corrected], ways: BothWays, move: Move | None) -> Finding:
    kind = "correction" if all(one.changes("outcome", "stress") for one in corrected) else MOVED
    return Finding(kind, sentences(_told(corrected, ways.campaign.unit), move.text if move else ""), grave=True)


def _told(corrected: Sequence[Corrected], unit: str) -> str:
    return sentences(*(sentences(one.in_words(unit) or _put_back(one), because(one.reasons)) for one in corrected))


def _put_back(one: Corrected) -> str:
    return Message(
        "finding.corrected_alike",
        "The result of {tests} was corrected, and reads as it did at first.",
        tests=tests([one.last.run.number]),
    )


def _move(corrected: Iterable[Corrected], ways: BothWays) -> Move | None:
    evaluated = set(ways.evaluation.result_ids if ways.evaluation else ())
    results = {now: earlier for now, earlier in undone(corrected).items() if now in evaluated}
    return ways.without(results=results) if results else None


def _is_grave(move: Move | None) -> bool:
    return bool(move and (move.turns_verdict or move.claims_more))


def _exclusions(campaign: Campaign, corrected: dict[int, Corrected], ways: BothWays) -> Iterator[Finding]:
    """Grave where a result had counted first: whoever excluded it knew what it did to the answer."""
    excluded = campaign.current_results().filter(outcome="invalid")
    counted = campaign.results.filter(run__in=excluded.values("run")).exclude(outcome="invalid")
    later = set(counted.values_list("run", flat=True))
    if found := [result for result in excluded if result.run_id in later]:
        text = Plural(
            "finding.excluded_later",
            "{tests} was excluded after first counting as valid.",
            "{tests} were excluded after first counting as valid.",
            len(found),
            tests=_named(found),
        )
        chains = [corrected[result.pk] for result in found if result.pk in corrected]
        besides = [name for name in _ENTERED if name not in ("outcome", "reason")]
        reasons = because([*(result.reason for result in found), *(why for one in chains for why in one.reasons)])
        told = [text, *(one.in_words(campaign.unit, besides) for one in chains), reasons]
        move = _move(chains, ways)
        yield Finding("exclusion", sentences(*told, move.text if move else ""), grave=True)
    if found := [result for result in excluded if result.run_id not in later]:
        text = Plural(
            "finding.excluded",
            "{tests} was excluded as invalid.",
            "{tests} were excluded as invalid.",
            len(found),
            tests=_named(found),
        )
        yield Finding("exclusion", sentences(text, because(result.reason for result in found)))


def _named(results: Iterable[Result]) -> str:
    return Capitalized(tests([result.run.number for result in results]))
