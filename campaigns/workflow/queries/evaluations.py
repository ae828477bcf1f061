"""Which evaluation to show, and what else its results say."""

from dataclasses import dataclass

from campaigns.models import Campaign, Evaluation, Job
from campaigns.presentation import Answer
from campaigns.workflow.jobs.work import observations_of
from campaigns.workflow.rules import evaluate_by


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


def answer_again(evaluation: Evaluation, **options: float) -> Answer:
    """The same results by the same rules, with some options changed. Nothing is stored."""
    asked = {**evaluation.options, **options}
    return evaluate_by(evaluation.rules, evaluation.method, observations_of(evaluation), asked)
