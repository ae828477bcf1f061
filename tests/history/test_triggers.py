"""The database itself refuses to change events, results and the other append-only rows."""

import pytest
from django.apps import apps
from django.core.management import call_command
from django.db import IntegrityError, connection, models, transaction

from campaigns.history import triggers
from campaigns.models import Event
from campaigns.models.base import AppendOnly
from tests.support.evidence import FullLab, sql
from tests.support.lab import Lab
from tests.support.rig_logs import log_records

TABLES = [model._meta.db_table for model in apps.get_models() if issubclass(model, AppendOnly)]


def assert_refused(statement):
    with pytest.raises(IntegrityError, match="is append-only"), transaction.atomic():
        sql(statement)


def test_no_statement_changes_an_append_only_row(db):
    log_records(FullLab())
    connection.check_constraints()  # PostgreSQL truncates no table that has checks pending.
    assert {"campaigns_event", "campaigns_result", "campaigns_signature"} <= set(TABLES)
    for table in TABLES:
        assert_refused(f"UPDATE {table} SET id = id")
        assert_refused(f"DELETE FROM {table}")
        assert_refused(f"INSERT INTO {table} SELECT * FROM {table} WHERE TRUE ON CONFLICT (id) DO UPDATE SET id = 0")
        if connection.vendor == "postgresql":
            assert_refused(f"TRUNCATE {table} CASCADE")
        else:
            assert_refused(f"REPLACE INTO {table} SELECT * FROM {table}")


def test_a_migration_lays_them_again_after_a_table_was_remade(transactional_db):
    Lab()
    with connection.schema_editor() as editor:
        if connection.vendor == "postgresql":  # It alters tables in place, so this is the nearest that can happen.
            sql("DROP FUNCTION runout_append_only CASCADE")
        else:
            old, new = Event._meta.get_field("subject"), models.TextField(null=True)
            new.set_attributes_from_name("subject")
            new.model = Event
            editor.alter_field(Event, old, new)
            editor.alter_field(Event, new, old)
    assert "campaigns_event_no_delete" in triggers.missing()
    call_command("migrate", verbosity=0)
    assert triggers.missing() == []
    assert_refused("DELETE FROM campaigns_event")


def test_a_trigger_that_does_nothing_counts_as_missing_and_is_replaced(db):
    name = "campaigns_event_no_update"
    if connection.vendor == "postgresql":
        disarmings = [
            [f"ALTER TABLE campaigns_event DISABLE TRIGGER {name}"],
            [f"ALTER TABLE campaigns_event ENABLE REPLICA TRIGGER {name}"],
            ["CREATE OR REPLACE FUNCTION runout_append_only() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN END'"],
        ]
    else:
        disarmings = [
            [f"DROP TRIGGER {name}", f"CREATE TRIGGER {name} BEFORE UPDATE ON campaigns_event BEGIN SELECT 1; END"]
        ]
    for statements in disarmings:
        for statement in statements:
            sql(statement)
        assert name in triggers.missing()
        triggers.install()
        assert triggers.missing() == []
    Lab()
    assert_refused("UPDATE campaigns_event SET reason = 'x'")
