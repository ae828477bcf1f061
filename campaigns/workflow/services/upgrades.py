"""What an upgrade does to the campaigns that are under way."""

import logging

from django.db import transaction
from django.db.models import Exists, OuterRef, Q

from campaigns.history.checking import DAMAGE
from campaigns.models import Campaign, Evaluation
from campaigns.models.jobs import UNFINISHED
from campaigns.workflow.rules import superseded_evaluation
from campaigns.workflow.services.base import lock
from campaigns.workflow.services.progress import renew

logger = logging.getLogger(__name__)


def move_running_campaigns_on() -> None:
    """Each is evaluated by today's versions before its next result, so that the two answers can be compared.

    A completed one keeps its evaluation, unless the upgrade came before that was calculated.
    """
    waiting = Evaluation.objects.filter(UNFINISHED, campaign=OuterRef("pk"), version=OuterRef("version"))
    under_way = Q(status=Campaign.Status.RUNNING) | Q(Exists(waiting), status=Campaign.Status.COMPLETED)
    for pk in list(Campaign.objects.filter(under_way).values_list("pk", flat=True)):
        try:
            if superseded_evaluation(Campaign.objects.get(pk=pk)):
                _move_on(pk)
        except DAMAGE:  # One damaged campaign must not keep the lab from starting.
            logger.exception("Campaign %s could not go on to today's methods. Run `runout verify`.", pk)


@transaction.atomic
def _move_on(pk: int) -> None:
    campaign = lock(Campaign(pk=pk))
    if superseded_evaluation(campaign):
        renew(campaign, actor=None)
