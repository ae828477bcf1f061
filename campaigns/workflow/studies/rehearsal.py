"""A rehearsal of plans, from the inputs that were stored with it."""

from collections.abc import Callable
from functools import partial

from campaigns.calculators.planning.rehearsal import RehearsalRequest, rehearsal_answer
from campaigns.models import Study
from campaigns.presentation import Answer
from campaigns.workflow.services.rehearsals import SUBJECT
from campaigns.workflow.studies.duration import duration_alone


def run(study: Study, progress: Callable[[float], None]) -> Answer:
    inputs = dict(study.inputs)
    rig = inputs.pop(SUBJECT, {}).get("rig")
    request = RehearsalRequest.of(inputs)
    duration_of = partial(duration_alone, rig=rig, rates=request.rates, material=request.material)
    return rehearsal_answer(request, progress, duration_of)
