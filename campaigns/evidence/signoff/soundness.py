"""Nothing is signed unless its history verifies, and what was calculated for it comes out the same again."""

import json

from django.db import transaction

from analysis import __version__
from analysis.messages import Message, Plural, sentences
from analysis.plain import plain
from campaigns.base.errors import Conflict
from campaigns.evidence.audit.replay import mismatches_between
from campaigns.evidence.audit.verification import verify_campaign
from campaigns.evidence.signoff.standing import CHANGED, Part, SignOff, sign_off_of
from campaigns.models import Campaign, User
from campaigns.workflow.jobs.work import run_evaluation
from campaigns.workflow.kinds import evaluator_of
from campaigns.workflow.projects.comparison import ask_for_comparison, compare_now
from campaigns.workflow.queries.both_ways import forget_other_ways
from campaigns.workflow.rules import can_recompute, evaluate_with, options_for
from campaigns.workflow.services.base import lock_unapproved
from campaigns.workflow.services.progress import renew


def require_sound(sign_off: SignOff, actor: User) -> None:
    """An approver signs what the performer signed, so it is not worked out again for them."""
    for campaign in sign_off.campaigns:
        _require_intact(campaign)
    if not sign_off.performed:
        for part in sign_off.parts:
            _require_reproducible(part, actor)
        _require_reproducible_comparison(sign_off)
        _require_reproducible_findings(sign_off)


def _require_reproducible_findings(sign_off: SignOff) -> None:
    """The answers without a correction came from the cache, which no hash covers."""
    forgotten = [forget_other_ways(one) for one in {sign_off.subject, *sign_off.campaigns}]
    if any(forgotten) and sign_off_of(sign_off.subject).content_sha256 != sign_off.content_sha256:
        raise Conflict(CHANGED)


def _require_intact(campaign: Campaign) -> None:
    if findings := verify_campaign(campaign).findings:
        refusal = Message("signoff.not_intact", "The history does not verify, so nothing can be signed.")
        more = Plural(
            "signoff.more_alterations",
            "The verification found {n} more.",
            "The verification found {n} more.",
            len(findings) - 1,
        )
        raise Conflict(sentences(refusal, str(findings[0]), more if findings[1:] else ""))


def _require_reproducible(part: Part, actor: User) -> None:
    """A seal shows that an evaluation is unaltered. Working it out again shows that it follows from the results."""
    campaign, stored = part.campaign, part.evaluation
    assert stored
    if not can_recompute(stored):
        return
    options = options_for(campaign, campaign.observations())
    answer = evaluate_with(evaluator_of(campaign), campaign.evaluated_observations(), options)
    if any(mismatches_between(stored.numbers, plain(answer.numbers), "")):
        with transaction.atomic():
            renewed = renew(lock_unapproved(campaign), actor=actor)
        run_evaluation(renewed.pk)
        raise Conflict(
            Message(
                "signoff.evaluated_anew",
                "The stored evaluation is not what Runout {version} works out from the results, so it was made anew "
                "and nothing was signed. Read the report again, then sign.",
                version=__version__,
            )
        )


def _require_reproducible_comparison(sign_off: SignOff) -> None:
    """Its tables and charts are held against the new ones too."""
    project, stored = sign_off.project, sign_off.comparison and sign_off.comparison.answer
    if not (project and stored and (again := compare_now(project))):
        return
    then, now = (json.loads(json.dumps(plain(answer.summary))) for answer in (stored, again))
    if stored.summary.headline != again.summary.headline or any(mismatches_between(then, now, "")):
        ask_for_comparison(project, anew=True)
        raise Conflict(
            Message(
                "signoff.compared_anew",
                "The stored comparison is not what Runout {version} works out from the results, so it is made anew "
                "and nothing was signed. Read the report again, then sign.",
                version=__version__,
            )
        )
