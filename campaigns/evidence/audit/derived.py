"""What is stored outside the history but follows from it: counts, specimens' states, and studies' answers."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet

from analysis.messages import Message
from analysis.observations import for_life_fits
from analysis.stored_messages import MESSAGES
from campaigns.history.checking import DAMAGE, Alteration, CheckedChain, Values
from campaigns.history.past import PastCampaign
from campaigns.history.reading import rows_of
from campaigns.history.seals import STUDY_FIELDS, study_seal
from campaigns.models import Campaign, Evaluation, Specimen, Study
from campaigns.workflow.rules import adviser_of, superseded_in

State = Specimen.State

_STATES = {
    "available": Message("verify.state.available", "available"),
    "running": Message("verify.state.running", "running"),
    "tested": Message("verify.state.tested", "tested"),
    "scrapped": Message("verify.state.scrapped", "scrapped"),
}
_STUDIES_AT_ONCE = 50
_VERSIONED = ("method", "options", "rules", "versions")


def stored_counts(ids: Collection[int]) -> dict[int, Values]:
    """Of each campaign, its counts and the results that its newest evaluation rests on."""
    counts = dict(rows_of(Campaign.objects.filter(pk__in=ids), ["code", "version", "tests_done", "tests_planned"]))
    newer = Evaluation.objects.filter(campaign=OuterRef("campaign"), version__gt=OuterRef("version"))
    newest = Evaluation.objects.filter(~Exists(newer), campaign__in=ids)
    for _, evaluation in rows_of(newest, ["campaign", "version", "result_ids", *_VERSIONED]):
        counts.get(evaluation["campaign"], {})["evaluation"] = evaluation
    return counts


def campaign_findings(chain: CheckedChain, past: PastCampaign, stored: Mapping[str, Any]) -> Iterator[Alteration]:
    """`stored` is the campaign's part of `stored_counts`."""
    evaluation = stored.get("evaluation", {"version": 0, "result_ids": []})
    if evaluation["version"] != stored["version"] or evaluation["result_ids"] != list(past.results):
        yield Alteration(
            chain.label,
            Message("verify.newest_evaluation", "Its newest evaluation does not rest on the results in its history."),
            chain.name,
        )
    if "evaluation" in stored:
        newest = Evaluation(**{name: evaluation[name] for name in _VERSIONED})
        if "procedure" in superseded_in(past.campaign.kind, newest):
            return  # Today's procedure may count otherwise.
    procedure = adviser_of(past.campaign)
    counted = procedure.counted(past.observations) if procedure else for_life_fits(past.observations)
    expected = {"tests_done": len(counted), "tests_planned": procedure.planned if procedure else None}
    for name, value in expected.items():
        if stored[name] != value:
            problem = _wrong_count(name, repr(stored[name]), value)
            yield Alteration(chain.label, problem, chain.name)


def _wrong_count(name: str, found: str, due: int | None) -> str:
    if name == "tests_done":
        return Message(
            "verify.tests_done",
            "Its count of tests done is {found}, but the history gives {due}.",
            found=found,
            due=due,
        )
    return Message(
        "verify.tests_planned",
        "Its count of tests planned is {found}, but the history gives {due}.",
        found=found,
        due=due,
    )


def specimens_in_use(past: PastCampaign) -> dict[int, str]:
    """A run that was logged as invalid at 0 cycles gave its specimen back."""
    spent = [r["run"] for r in past.results.values() if (r["outcome"], r["cycles"]) != ("invalid", 0)]
    states = {past.runs[run]["specimen"]: State.TESTED.value for run in spent}
    states |= {run["specimen"]: State.RUNNING.value for run in past.runs.values() if run["is_open"]}
    states.pop(None, None)
    return states


def state_findings(lab: CheckedChain, specimens: QuerySet[Specimen], in_use: Mapping[int, str]) -> Iterator[Alteration]:
    for pk, stored in rows_of(specimens, ["state"]):
        if recorded := lab.records.get(("specimen", pk)):
            state = in_use.get(pk) or (State.SCRAPPED if recorded.get("scrap_reason") else State.AVAILABLE).value
            if stored["state"] != state:
                problem = Message(
                    "verify.specimen_state",
                    "It is marked as {found}, but by the history it is {state}.",
                    found=repr(stored["state"]),
                    state=_STATES[state],
                )
                yield lab.at_record(("specimen", pk), problem)


def study_findings(lab: CheckedChain, finished: Mapping[int, Values]) -> Iterator[Alteration]:
    """`finished` has the data of each study's closing event, with the hash of its numbers."""
    answered = Study.objects.filter(Q(status="done") | Q(numbers__isnull=False) | Q(summary__isnull=False))
    ids = sorted({*finished, *answered.values_list("pk", flat=True)})
    for start in range(0, len(ids), _STUDIES_AT_ONCE):
        some = Study.objects.filter(pk__in=ids[start : start + _STUDIES_AT_ONCE])
        for pk, stored in rows_of(some, ["headline", *STUDY_FIELDS]):
            if not _is_answer(stored, finished.get(pk, {})):
                yield lab.at_record(
                    ("study", pk),
                    Message(
                        "verify.study_changed", "Its answer was changed directly: it is not the one in the history."
                    ),
                )


def _is_answer(stored: Values, recorded: Values) -> bool:
    try:
        same_words = stored["headline"] == stored["summary"]["headline"] == recorded["headline"]
        found = study_seal(stored)
        if "summary_sha256" in recorded:
            same_words &= found["summary_sha256"] == recorded["summary_sha256"]
        else:  # Of an earlier release, which stored no messages.
            same_words &= not (stored["answer_messages"] or MESSAGES in stored["summary"])
        return same_words and found["numbers_sha256"] == recorded["numbers_sha256"]
    except DAMAGE:
        return False
