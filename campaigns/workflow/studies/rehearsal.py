"""A rehearsal of plans, from the inputs that were stored with it."""

from collections.abc import Callable

from campaigns.calculators.planning.rehearsal import RehearsalRequest, rehearsal_answer
from campaigns.models import Study
from campaigns.presentation import Answer


def run(study: Study, progress: Callable[[float], None]) -> Answer:
    return rehearsal_answer(RehearsalRequest.of(study.inputs), progress)
