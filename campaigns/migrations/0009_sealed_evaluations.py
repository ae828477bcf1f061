"""Evaluations get their versions, and those that are done are sealed. It happens here, and so only once."""

from contextlib import suppress
from typing import Any

from django.db import migrations, models
from django.utils import timezone

from campaigns.history.checking import DAMAGE
from campaigns.history.hashing import canonical, event_hash
from campaigns.history.reading import rows_of
from campaigns.history.seals import SEALED_FIELDS, SEALED_LATE, seal_chain, seal_of


def seal_earlier(apps: Any, _: Any) -> None:
    campaigns, evaluations, events, chains = (
        apps.get_model("campaigns", name).objects for name in ("Campaign", "Evaluation", "Event", "Chain")
    )
    for campaign, code in list(campaigns.order_by("pk").values_list("pk", "code")):
        seals = []
        done = evaluations.filter(campaign=campaign, status="done").order_by("version")
        for pk, stored in rows_of(done, SEALED_FIELDS):
            with suppress(*DAMAGE):  # It stays without a seal, and verification names it.
                seals.append(seal_of(pk, stored))
        if not seals or chains.filter(name=seal_chain(campaign)).exists():
            continue
        event = {
            "chain": seal_chain(campaign),
            "sequence": 1,
            "campaign_id": None,
            "action": SEALED_LATE,
            "actor_id": None,
            "actor_name": "Runout",
            "at": timezone.now(),
            "subject": code,
            "reason": "",
            "payload": canonical({"changes": [], "data": {"evaluations": seals}}),
            "hash_version": 1,
            "previous_hash": "",
        }
        chains.create(name=event["chain"], length=1, head=events.create(**event, hash=event_hash(event)).hash)


class Migration(migrations.Migration):
    dependencies = [("campaigns", "0008_week")]

    operations = [
        migrations.AddField(
            model_name="evaluation",
            name="versions",
            field=models.JSONField(
                blank=True, default=dict, help_text="Of its evaluator and procedure. Up to 1.1.0, `rules` tells them."
            ),
        ),
        migrations.AddField("evaluation", "answer_messages", models.JSONField(blank=True, default=dict)),
        migrations.RunPython(seal_earlier),
    ]
