"""Asking for a verification of the whole lab. It changes no record, so every role may."""

from analysis.messages import Message
from campaigns.models import Role, Study, User
from campaigns.workflow.jobs.nightly import VERIFICATION
from campaigns.workflow.services.studies import start_study


def start_verification(*, actor: User, known_hash: str = "") -> Study:
    inputs = {"known_hash": known_hash.lower()}
    return start_study(
        actor=actor,
        kind=VERIFICATION,
        title=Message("study.verification_title", "Verification of the lab"),
        inputs=inputs,
        roles=Role.values,
    )
