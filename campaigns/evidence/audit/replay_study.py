"""Replay of one campaign or of all. The inputs are {"campaign": its id, or None}."""

import platform
from collections.abc import Callable
from dataclasses import asdict, astuple
from importlib.metadata import version

from analysis import __version__
from analysis.wording import count, exact
from campaigns.evidence.audit.replay import Replay, replay_campaign
from campaigns.models import Campaign, Study
from campaigns.presentation import Answer, Fact, Section, Summary, Table

MOST_DIFFERENCES = 500

_COLUMNS = ("Campaign", "Item", "What differs", "Recorded", "Recomputed", "Recorded by Runout")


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
        "differing": replay.differing,
        "differences": [asdict(difference) for difference in replay.differences[:MOST_DIFFERENCES]],
        "recorded_versions": sorted(replay.recorded_versions),
        "replayed_with": {name.lower(): number for name, number in versions.items()},
    }
    return Answer(numbers, _summary(replay, versions))


def _part_of(progress: Callable[[float], None], done: int, parts: int) -> Callable[[float], None]:
    return lambda share: progress((done + share) / parts)


def _summary(replay: Replay, versions: dict[str, str]) -> Summary:
    software = [
        Fact("Recorded by", ", ".join(f"Runout {number}" for number in sorted(replay.recorded_versions)) or "–"),
        Fact("Recomputed with", ", ".join(f"{name} {number}" for name, number in versions.items())),
    ]
    table = Table("", _COLUMNS, [astuple(difference) for difference in replay.differences[:MOST_DIFFERENCES]])
    return Summary(
        _headline(replay),
        "Each piece of advice was worked out again from the campaign as it stood when that test was started, and each "
        "evaluation from the results, options and seed that the history gives. Numbers must agree to one part in a "
        "million, and words exactly.",
        facts=[
            Fact("Advice recomputed", exact(replay.advice)),
            Fact("Evaluations recomputed", exact(replay.evaluations)),
            Fact("With a difference", exact(replay.differing)),
        ],
        sections=[
            *([Section("Differences", tables=[table])] if table.rows else []),
            Section("Software", facts=software),
        ],
        caveats=_caveats(replay),
    )


def _headline(replay: Replay) -> str:
    if replay.differing:
        return f"{count(replay.differing, 'item does', 'items do')} not come out as recorded."
    if replay.advice or replay.evaluations:
        return "All advice and every evaluation come out as recorded."
    return "There is no advice or evaluation to replay yet."


def _caveats(replay: Replay) -> list[str]:
    caveats = []
    made_by = {difference.recorded_version for difference in replay.differences} - {""}
    if made_by - {__version__}:
        caveats.append(
            "Some differences are in items that another version of Runout made. Its method or wording may have "
            "changed since."
        )
    if __version__ in made_by:
        caveats.append(
            "Some differences are in items that this same version of Runout made. Run the verification, and find "
            "out whether the database was edited or numpy or scipy were changed."
        )
    if len(replay.differences) > MOST_DIFFERENCES:
        caveats.append(f"The first {MOST_DIFFERENCES} of {exact(len(replay.differences))} differences are listed.")
    if replay.skipped:
        caveats.append(
            f"{count(replay.skipped, 'evaluation has', 'evaluations have')} no answer to compare: overtaken by the "
            "next result, failed, or still waiting."
        )
    return caveats
