"""What every server and worker does to the database before it takes any work."""

import logging
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import connection, transaction

from analysis.messages import Message
from campaigns.base import home
from campaigns.history import triggers
from campaigns.history.writing import record_event
from campaigns.models import User
from campaigns.server import locks, schema
from campaigns.server.backup.writing import keep_backup
from campaigns.workflow import search
from campaigns.workflow.services.upgrades import move_running_campaigns_on

logger = logging.getLogger(__name__)


def bring_up_to_date() -> None:
    if home.is_at_risk(Path(settings.DATA_FOLDER)):
        logger.warning(
            "Uninstalling Python would delete the lab in %s. Stop Runout, and move that folder to %s.",
            settings.DATA_FOLDER,
            Path.home() / home.WINDOWS_NAME,
        )
    schema.refuse_other_encoding()
    with locks.migrating():
        schema.refuse_newer_database()
        if schema.is_behind():
            back_up_before_migration()
            call_command("migrate", verbosity=0, interactive=False)
        elif absent := triggers.missing():
            _put_triggers_back(absent)
        search.install()
        move_running_campaigns_on()


def back_up_before_migration() -> None:
    """A PC has nobody who would think of it. Whoever runs PostgreSQL has backups, and may have a great deal of data."""
    if connection.vendor == "sqlite" and schema.has_records():
        print(f"Before its upgrade, the database is backed up in {keep_backup('before-upgrade')}", flush=True)


@transaction.atomic
def _put_triggers_back(absent: list[str]) -> None:
    """Repairing this in silence would hide from the auditor that the history lay open for a time."""
    triggers.install()
    if User.objects.exists():
        logger.warning("These triggers were missing, and are back: %s. Run `runout verify`.", ", ".join(absent))
        record_event(
            "history.protection_restored",
            actor=None,
            subject=Message("history.database", "The database"),
            data={"triggers": absent},
        )
