"""A project's variants, compared by a worker.

Each comparison is a study, so the history holds what it rests on and the hash of its numbers. Its inputs name one
evaluation of each campaign, which fixes the results and the options. Other inputs call for a new study.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from campaigns.base import clock
from campaigns.models import Evaluation, Job, Project, Study
from campaigns.presentation import Answer
from campaigns.workflow.jobs.sending import send_after_commit
from campaigns.workflow.projects.compared import compared, evaluation_ids, inputs_of
from campaigns.workflow.projects.findings import moved_by_corrections
from campaigns.workflow.services.base import add_to_lab, lock_lab

KIND = "variants"
RETRY_AFTER = timedelta(minutes=10)


@dataclass(frozen=True)
class Standing:
    """`study` is the newest finished comparison. `status` and `error` are about the project as it is now.

    The status is a job's, or "none" with nothing to compare, or "stale" until `ask_for_comparison` is called.
    """

    status: str
    study: Study | None = None
    error: str = ""

    @property
    def is_current(self) -> bool:
        return self.status == Job.Status.DONE

    @property
    def is_unfinished(self) -> bool:
        return self.status in (Job.Status.PENDING, Job.Status.RUNNING)

    @property
    def goes_on(self) -> bool:
        """Whether a variant is still being tested."""
        return bool(self.study and any(variant["testing"] for variant in self.study.inputs["variants"]))

    @property
    def stamp(self) -> str:
        """It changes with anything that a page shows of this."""
        return f"{self.status}-{self.study.pk if self.study else 0}"

    @property
    def answer(self) -> Answer | None:
        summary = self.study.load_summary() if self.study else None
        return Answer(self.study.numbers or {}, summary) if self.study and summary else None

    @property
    def evaluations(self) -> QuerySet[Evaluation]:
        """What the answer rests on: one of each campaign that has begun."""
        return Evaluation.objects.filter(pk__in=evaluation_ids(self.study.inputs) if self.study else ())


def comparison_of(project: Project) -> Standing:
    if (inputs := inputs_of(project)) is None:
        return Standing("none")
    newest = _serving(project, inputs)
    if newest and newest.status == Job.Status.DONE:
        return Standing(newest.status, newest)
    done = _studies(project).filter(status=Job.Status.DONE).first()
    return Standing(newest.status, done, newest.error) if newest else Standing("stale", done)


def ask_for_comparison(project: Project, *, anew: bool = False) -> Standing:
    """Unless one of the project as it is now is there, or on its way. It calculates nothing."""
    if (standing := comparison_of(project)).status != "stale" and not anew:
        return standing
    with transaction.atomic():
        lock_lab()
        project = Project.objects.get(pk=project.pk)
        if (inputs := inputs_of(project)) and (anew or not _serving(project, inputs)):
            overtaken = _studies(project).filter(status=Job.Status.PENDING)
            overtaken.update(status=Job.Status.CANCELLED, finished_at=clock.now())
            due_at = timezone.now() + settings.JOB_LEASE / 2
            study = Study(kind=KIND, title=project.code, inputs=inputs, created_at=clock.now(), due_at=due_at)
            send_after_commit(add_to_lab(study, "study.started", actor=None))
    return comparison_of(project)


def compare_now(project: Project) -> Answer | None:
    """Worked out on the spot, and not stored."""
    inputs = inputs_of(project)
    return compared(inputs) if inputs else None


def run(study: Study, progress: Callable[[float], None]) -> Answer:
    answer = compared(study.inputs)
    moved_by_corrections(Project.objects.get(pk=study.inputs["project"]), study.inputs, answer)  # So no page waits.
    return answer


def _studies(project: Project) -> QuerySet[Study]:
    return Study.objects.filter(kind=KIND, inputs__project=project.pk).order_by("-pk")


def _serving(project: Project, inputs: dict[str, Any]) -> Study | None:
    given_up = Q(status=Job.Status.CANCELLED) | Q(
        status=Job.Status.FAILED, finished_at__lt=timezone.now() - RETRY_AFTER
    )
    newest = _studies(project).exclude(given_up).first()
    return newest if newest and newest.inputs == inputs else None
