"""Which evaluation to show, and what else its results say."""

from dataclasses import dataclass, replace

from analysis import InputError
from analysis.messages import Message, sentences
from campaigns.evaluators.unsure import unsure_of
from campaigns.models import Campaign, Evaluation, Job
from campaigns.presentation import Answer
from campaigns.workflow.jobs.work import observations_of
from campaigns.workflow.rules import can_recompute, evaluate_with


@dataclass(frozen=True)
class Standing:
    """`shown` is the newest finished evaluation. `status` and `error` are those of the newest of all."""

    status: str
    shown: Evaluation | None
    error: str = ""

    @property
    def results_used(self) -> int:
        return len(self.shown.result_ids) if self.shown else 0

    @property
    def is_current(self) -> bool:
        return self.status == Job.Status.DONE

    @property
    def is_outdated(self) -> bool:
        return self.shown is not None and not self.is_current

    @property
    def is_unfinished(self) -> bool:
        return self.status in (Job.Status.PENDING, Job.Status.RUNNING)


def evaluation_standing(campaign: Campaign) -> Standing:
    """Chosen by version, never by time, so that a late evaluation cannot replace a newer one."""
    newest_first = campaign.evaluations.order_by("-version")
    newest = newest_first.first()
    if newest is None:
        return Standing("none", None)
    if newest.status == Job.Status.DONE:
        return Standing(newest.status, newest)
    return Standing(newest.status, newest_first.filter(status=Job.Status.DONE).first(), newest.error)


def require_sure(campaign: Campaign, field: str) -> None:
    """For whatever would draw on this campaign's results."""
    shown = evaluation_standing(campaign).shown
    if shown and unsure_of(shown.numbers):
        raise InputError(
            Message(
                "evaluation.unsure",
                "The answer of {campaign} cannot be relied on; its page says why.",
                campaign=campaign,
            ),
            field=field,
        )


def answer_again(evaluation: Evaluation, **options: float) -> Answer:
    """The same results by today's evaluator, with some options changed. Nothing is stored."""
    answer = evaluate_with(evaluation.method, observations_of(evaluation), {**evaluation.options, **options})
    if can_recompute(evaluation):
        return answer
    newer = Message(
        "evaluation.by_newer_version", "This comes from a newer version of the method than the stored result."
    )
    return Answer(answer.numbers, replace(answer.summary, detail=sentences(newer, answer.summary.detail)))


def before_and_after(campaign: Campaign) -> tuple[Evaluation | None, Evaluation | None]:
    """The last answer before the campaign last went on to newer versions, and the first one after."""
    moves = campaign.events.filter(action="campaign.rules_changed").order_by("sequence")
    if (sequence := moves.values_list("sequence", flat=True).last()) is None:
        return None, None
    done = campaign.evaluations.filter(status=Job.Status.DONE).order_by("version")
    return done.filter(event_sequence__lt=sequence).last(), done.filter(event_sequence__gte=sequence).first()
