"""Starting and cancelling long calculations, and saving quick ones."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.conf import settings
from django.db import models, transaction
from django.utils import timezone

from analysis import __version__
from analysis.messages import Message
from analysis.plain import plain
from analysis.stored_messages import at_most, with_messages
from campaigns.base import clock
from campaigns.base.errors import Conflict
from campaigns.history.writing import record_event
from campaigns.models import Attachment, Job, Role, Study, User
from campaigns.models.jobs import UNFINISHED
from campaigns.presentation import Answer
from campaigns.workflow.jobs.sending import send_after_commit
from campaigns.workflow.jobs.work import seal_study
from campaigns.workflow.services.base import add_to_lab, lock_lab, require_role


@transaction.atomic
def start_study(
    *,
    actor: User,
    kind: str,
    title: str,
    inputs: Mapping[str, Any],
    attachment: Attachment | None = None,
    roles: Sequence[str] = (Role.MANAGER,),
) -> Study:
    """The caller has checked the inputs, which hold any seed. The same study again, while it runs, is that study."""
    require_role(actor, *roles)
    same = {
        "kind": kind,
        "title": at_most(title, 200),
        "inputs": plain(inputs),
        "attachment": attachment,
        "created_by": actor,
    }
    lock_lab()
    if running := Study.objects.filter(UNFINISHED, **same).first():
        return running
    study = Study(**same, created_at=clock.now(), due_at=timezone.now() + settings.JOB_LEASE / 2)
    add_to_lab(study, "study.started", actor=actor)
    send_after_commit(study)
    return study


@transaction.atomic
def save_calculation(
    *,
    actor: User,
    kind: str,
    title: str,
    given: Mapping[str, Any],
    answer: Answer,
    attachment: Attachment | None = None,
) -> Study:
    """Keep an answer, with the sources that `Inputs.told_in` gave it, as a finished study. Twice is once."""
    require_role(actor, Role.MANAGER)
    inputs = with_messages({"given": as_typed(given), "sources": answer.numbers.get("sources", [])})
    same = {"kind": kind, "title": at_most(title, 200), "attachment": attachment, "created_by": actor}
    lock_lab()
    last, numbers, now = Study.objects.filter(**same).order_by("pk").last(), plain(answer.numbers), clock.now()
    if last and (last.inputs, last.numbers) == (inputs, numbers):
        return last
    study = Study(**same, inputs=inputs, created_at=now, due_at=now, finished_at=now, software_version=__version__)
    study.status, study.progress = Job.Status.DONE, 1
    study.headline, study.numbers, study.summary = answer.summary.headline, numbers, with_messages(answer.summary)
    seal_study(add_to_lab(study, "study.started", actor=actor), answer)
    return study


def as_typed(given: Mapping[str, Any]) -> dict[str, Any]:
    """A form's values with the id of each record, so that the form can be opened again."""
    return {n: v.pk if isinstance(v, models.Model) else v for n, v in given.items() if v is not None and v != ""}


@transaction.atomic
def cancel_study(*, actor: User, study: Study) -> Study:
    if study.created_by != actor:
        require_role(actor, Role.MANAGER)
    if Study.objects.filter(UNFINISHED, pk=study.pk).update(status=Job.Status.CANCELLED, finished_at=clock.now()):
        record_event("study.cancelled", actor=actor, subject=study, data={"study": study.pk})
    study.refresh_from_db()
    if study.status != Job.Status.CANCELLED:
        raise Conflict(Message("study.ended_already", "This study has ended already."))
    return study
