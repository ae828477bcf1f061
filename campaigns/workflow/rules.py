"""Which version of a procedure or evaluator made a record, and whether today's code has it.

Only today's versions can calculate, and only this module compares versions.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db.models import QuerySet

from analysis import Observation, __version__
from analysis.observations import for_life_fits
from analysis.plain import plain
from analysis.procedures import Advice, Procedure
from analysis.stored_messages import with_messages, without_messages
from campaigns.base.prepared import Prepared
from campaigns.evaluators import Options
from campaigns.evaluators.borrowed import evaluate_with_memory
from campaigns.evaluators.orders.names import method_under
from campaigns.evaluators.versions import VERSIONS
from campaigns.models import Campaign, Evaluation
from campaigns.presentation import Answer
from campaigns.superseded.faults import FAULTS, NAMED_BY_1_1_0, Case
from campaigns.workflow.kinds import KINDS, procedure_of
from campaigns.workflow.orders import evaluation_options

CURRENT_RULES = 2
"""The `rules` of every record since release 1.1.0. It is raised no more: each method has a version of its own."""

_FIRST_RULES = 1
_RELEASED = {
    _FIRST_RULES: {"procedure": (0, {"static": 1, "gear-standard": 1}), "evaluator": (0, {"static": 1})},
    CURRENT_RULES: {"procedure": (1, {"gear-standard": 2}), "evaluator": (1, {})},
}
"""Releases 1.0.0 and 1.1.0 stored `rules` alone. These were their versions: the usual one, and the others."""

_VERSION = "version"
OUT_OF_TURN = "out_of_turn"
"""In the stored advice of a run that started ahead of other stations. See `queries.offers`."""


def adviser_of(campaign: Campaign) -> Procedure | None:
    """The procedure that advises and counts this campaign's tests. None for an imported campaign."""
    return procedure_of(campaign)


def options_for(campaign: Campaign, observations: Sequence[Observation]) -> dict[str, Any]:
    """The options of this campaign's evaluation, as they are stored."""
    return plain(evaluation_options(campaign, observations))


def evaluate_with(method: str, observations: Sequence[Observation], options: Mapping[str, Any]) -> Answer:
    """By today's evaluator, with options as they are stored."""
    return evaluate_with_memory(method, observations, Options(**options))


def todays_versions(kind: str, method: str, options: Mapping[str, Any]) -> dict[str, int]:
    """What a new evaluation stores. An imported campaign has no procedure."""
    procedure = {"procedure": KINDS[kind].procedure.version} if kind in KINDS else {}
    return procedure | {"evaluator": VERSIONS[_evaluator(method, options)]}


def versions_of(kind: str, evaluation: Evaluation) -> dict[str, int]:
    """Of the evaluator that made it, and of the procedure that its campaign, of this kind, followed then."""
    if evaluation.versions:
        return dict(evaluation.versions)
    procedure = {"procedure": _released(evaluation.rules, "procedure", kind)} if kind in KINDS else {}
    evaluator = _evaluator(evaluation.method, evaluation.options)
    return procedure | {"evaluator": _released(evaluation.rules, "evaluator", evaluator)}


def superseded_in(kind: str, evaluation: Evaluation) -> set[str]:
    """Which of its "procedure" and its "evaluator" today's code has in another version."""
    then, today = versions_of(kind, evaluation), todays_versions(kind, evaluation.method, evaluation.options)
    return {part for part, version in today.items() if then.get(part) != version}


def can_recompute(evaluation: Evaluation) -> bool:
    return "evaluator" not in superseded_in("", evaluation)


def superseded_evaluation(campaign: Campaign) -> Evaluation | None:
    """The campaign's newest evaluation, if the campaign has not gone on to today's versions yet."""
    newest = _newest_evaluation.first(campaign.pk)
    return newest if newest and superseded_in(campaign.kind, newest) else None


@Prepared
def _newest_evaluation(campaign: int) -> QuerySet[Evaluation]:
    return Evaluation.objects.filter(campaign=campaign).defer("numbers", "summary").order_by("-version")[:1]


def predates_orders(evaluation: Evaluation) -> bool:
    """Release 1.0.0 knew no customer's order, so none can choose among its methods."""
    return evaluation.rules == _FIRST_RULES


def advice_to_store(campaign: Campaign, advice: Advice) -> dict[str, Any]:
    return with_messages(advice) | {"software_version": __version__, _VERSION: KINDS[campaign.kind].procedure.version}


def advice_for_programs(stored: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in without_messages(stored).items() if name not in (_VERSION, OUT_OF_TURN)}


def advised_beside(stored: Mapping[str, Any], running: Sequence[float]) -> Sequence[float]:
    """The levels that this advice took to be running: those of the runs open then, unless it was out of turn."""
    return list(stored[OUT_OF_TURN]["beside"]) if OUT_OF_TURN in stored else running


def can_advise_again(campaign: Campaign, stored: Mapping[str, Any]) -> bool:
    """`campaign` is as it stood when this advice was given."""
    then = stored[_VERSION] if _VERSION in stored else _released(campaign.rules, "procedure", campaign.kind)
    return bool(then == KINDS[campaign.kind].procedure.version)


def known_faults(campaign: Campaign, evaluation: Evaluation | None) -> list[str]:
    """What is known to be wrong with this evaluation of the campaign, because superseded versions made it."""
    if evaluation is None or not superseded_in(campaign.kind, evaluation):
        return []
    versions, method = versions_of(campaign.kind, evaluation), _evaluator(evaluation.method, evaluation.options)
    results = for_life_fits(campaign.observations(), campaign.runout_cycles)
    case = Case(method, results, evaluation.numbers or {}, evaluation.options)
    return [
        fault.text
        for fault in FAULTS
        if (
            versions["evaluator"] in fault.evaluators.get(method, ())
            or versions.get("procedure") in fault.procedures.get(campaign.kind, ())
        )
        and fault.shows(case)
    ]


def named_by_1_1_0(evaluation: Evaluation | None) -> Sequence[str]:
    """The codes of the faults that a report of that release told, where they showed in this evaluation."""
    return NAMED_BY_1_1_0 if evaluation and evaluation.rules == _FIRST_RULES else ()


def _evaluator(method: str, options: Mapping[str, Any]) -> str:
    return method_under(method, options.get("rule"))


def _released(rules: int, part: str, name: str) -> int:
    usual, others = _RELEASED[rules][part]
    return others.get(name, usual)
