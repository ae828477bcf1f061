"""Asking for a replay. It changes no record, so every role may."""

from campaigns.models import Campaign, Role, Study, User
from campaigns.workflow.services.studies import start_study

KIND = "replay"


def start_replay(*, actor: User, campaign: Campaign | None = None) -> Study:
    """Without a campaign, all of them are replayed."""
    inputs = {"campaign": campaign.pk if campaign else None}
    title = f"Replay of {campaign or 'all campaigns'}"
    return start_study(actor=actor, kind=KIND, title=title, inputs=inputs, roles=Role.values)
