"""Asking for a replay. It changes no record, so every role may."""

from analysis.messages import Message
from campaigns.models import Campaign, Role, Study, User
from campaigns.workflow.services.studies import start_study

KIND = "replay"


def start_replay(*, actor: User, campaign: Campaign | None = None) -> Study:
    """Without a campaign, all of them are replayed."""
    inputs = {"campaign": campaign.pk if campaign else None}
    title = (
        Message("study.replay_title", "Replay of {campaign}", campaign=campaign)
        if campaign
        else Message("study.replay_all_title", "Replay of all campaigns")
    )
    return start_study(actor=actor, kind=KIND, title=title, inputs=inputs, roles=Role.values)
