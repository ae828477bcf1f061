"""Replay of one campaign or of all. The inputs are {"campaign": its id, or None}."""

import platform
from collections.abc import Callable, Iterator
from dataclasses import asdict, astuple
from importlib.metadata import version

from analysis import __version__
from analysis.messages import Message, Plural, sentences
from analysis.wording import exact
from campaigns.evidence.audit.replay import Replay, replay_campaign
from campaigns.evidence.audit.seals import sealed_late
from campaigns.models import Campaign, Study
from campaigns.presentation import Answer, Fact, Section, Summary, Table

MOST_DIFFERENCES = 500

_COLUMNS = (
    Message("replay.column.campaign", "Campaign"),
    Message("replay.column.item", "Item"),
    Message("replay.column.what", "What differs"),
    Message("replay.column.recorded", "Recorded"),
    Message("replay.column.recomputed", "Recomputed"),
    Message("replay.column.release", "Recorded by Runout"),
)


def run(study: Study, progress: Callable[[float], None]) -> Answer:
    only = study.inputs["campaign"]
    ids = [only] if only else list(Campaign.objects.order_by("pk").values_list("pk", flat=True))
    replay = Replay()
    for done, pk in enumerate(ids):
        replay_campaign(pk, replay, _part_of(progress, done, len(ids)))
    versions = {"Runout": __version__, "Python": platform.python_version()}
    versions |= {name: version(name) for name in ("numpy", "scipy")}
    numbers = {
        "matches": not replay.differing,
        "campaigns": len(ids),
        "advice": replay.advice,
        "evaluations": replay.evaluations,
        "skipped_evaluations": replay.skipped,
        "not_recomputed": {
            "advice": dict(replay.advice_by_release),
            "evaluations": dict(replay.evaluations_by_release),
        },
        "sealed_late": replay.sealed_late,
        "differing": replay.differing,
        "differences": [asdict(difference) for difference in replay.differences[:MOST_DIFFERENCES]],
        "recorded_versions": sorted(replay.recorded_versions),
        "replayed_with": {name.lower(): number for name, number in versions.items()},
    }
    return Answer(numbers, _summary(replay, versions))


def _part_of(progress: Callable[[float], None], done: int, parts: int) -> Callable[[float], None]:
    return lambda share: progress((done + share) / parts)


def _summary(replay: Replay, versions: dict[str, str]) -> Summary:
    recorded_by = ", ".join(f"Runout {number}" for number in sorted(replay.recorded_versions)) or "–"
    recomputed_with = ", ".join(f"{name} {number}" for name, number in versions.items())
    software = [
        Fact(Message("replay.recorded_by", "Recorded by"), recorded_by),
        Fact(Message("replay.recomputed_with", "Recomputed with"), recomputed_with),
    ]
    table = Table("", _COLUMNS, [astuple(difference) for difference in replay.differences[:MOST_DIFFERENCES]])
    return Summary(
        _headline(replay),
        Message(
            "replay.method",
            "Each piece of advice was worked out again from the campaign as it stood when that test was started, and "
            "each evaluation from the results, options and seed that the history gives. Numbers must agree to one part "
            "in a million, and decisions exactly. Words are not compared.",
        ),
        facts=[
            Fact(Message("replay.advice_recomputed", "Advice recomputed"), exact(replay.advice)),
            Fact(Message("replay.evaluations_recomputed", "Evaluations recomputed"), exact(replay.evaluations)),
            Fact(Message("replay.differing", "With a difference"), exact(replay.differing)),
            *(
                Fact(Message("replay.by_release", "Intact, calculated by Runout {release}", release=release), exact(n))
                for release, n in sorted(replay.not_recomputed.items())
            ),
        ],
        sections=[
            *([Section(Message("section.replay_differences", "Differences"), tables=[table])] if table.rows else []),
            Section(Message("section.replay_software", "Software"), facts=software),
        ],
        caveats=[caveat for caveat in _caveats(replay) if caveat],
    )


def _headline(replay: Replay) -> str:
    if replay.differing:
        return Plural(
            "replay.differs",
            "{n} item does not come out as recorded.",
            "{n} items do not come out as recorded.",
            replay.differing,
        )
    recomputed = replay.advice or replay.evaluations
    if replay.not_recomputed:
        intact = Plural(
            "replay.not_recomputed",
            "{n} item is intact, but was calculated by another version of its method and is not recomputed.",
            "{n} items are intact, but were calculated by other versions of their methods and are not recomputed.",
            replay.not_recomputed.total(),
        )
        return sentences(intact, Message("replay.rest_matches", "The rest come out as recorded.") if recomputed else "")
    if recomputed:
        return Message("replay.matches", "All advice and every evaluation come out as recorded.")
    return Message("replay.nothing", "There is no advice or evaluation to replay yet.")


def _caveats(replay: Replay) -> Iterator[str]:
    made_by = {difference.recorded_version for difference in replay.differences} - {""}
    if made_by - {__version__}:
        yield Message(
            "replay.other_release",
            "Some differences are in items that another version of Runout made. Run the verification, and work them "
            "out again with that release.",
        )
    if __version__ in made_by:
        yield Message(
            "replay.same_release",
            "Some differences are in items that this same version of Runout made. Run the verification, and find "
            "out whether the database was edited or numpy or scipy were changed.",
        )
    if len(replay.differences) > MOST_DIFFERENCES:
        yield Plural(
            "replay.first_listed",
            "The first {most} of {n} difference are listed.",
            "The first {most} of {n} differences are listed.",
            len(replay.differences),
            most=MOST_DIFFERENCES,
        )
    if replay.not_recomputed:
        yield Message(
            "replay.use_that_release",
            "What was not recomputed is neither a match nor a difference. The release that calculated it can work it "
            "out again from the evidence archive; the manual shows how.",
        )
    yield sealed_late(replay.sealed_late)
    if replay.skipped:
        yield Plural(
            "replay.skipped",
            "{n} evaluation has no answer to compare: overtaken by the next result, failed, or still waiting.",
            "{n} evaluations have no answer to compare: overtaken by the next result, failed, or still waiting.",
            replay.skipped,
        )
