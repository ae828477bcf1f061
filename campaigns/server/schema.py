"""Which of Runout's migrations a database or a backup has had."""

from collections.abc import Collection

from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

from analysis import InputError, __version__

APP = "campaigns"


def applied() -> list[str]:
    return sorted(name for app, name in MigrationRecorder(connection).applied_migrations() if app == APP)


def is_behind() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def unknown(migrations: Collection[str]) -> list[str]:
    """Those that this release does not have, and which therefore come from a newer one."""
    return sorted(set(migrations) - {name for app, name in MigrationLoader(None).graph.nodes if app == APP})


def refuse_other_encoding() -> None:
    """Evaluations hold σ and the minus sign, so such a database would look healthy and fail every one."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SHOW server_encoding")
            if (encoding := cursor.fetchone()[0]) != "UTF8":
                raise InputError(
                    f"The database's encoding is {encoding}, and Runout needs UTF8. Make a new one with `createdb "
                    "--encoding UTF8 --template template0`; `runout backup` and `runout restore` carry a lab over."
                )


def refuse_newer_database() -> None:
    if names := unknown(applied()):
        raise InputError(
            f"The database was upgraded by a newer Runout than this {__version__} (migration {names[-1]}). "
            "Install that release again, or restore the backup from before the upgrade."
        )


def models_at(migrations: Collection[str]) -> list[type[Model]]:
    """A model for each of Runout's tables, as it is after these migrations."""
    state = MigrationLoader(None).project_state([(APP, name) for name in migrations])
    return list(state.apps.get_app_config(APP).get_models(include_auto_created=True))


def tables() -> list[str]:
    return [table for table in connection.introspection.table_names() if table.startswith(f"{APP}_")]


def has_records() -> bool:
    with connection.cursor() as cursor:
        for table in tables():
            cursor.execute(f"SELECT 1 FROM {connection.ops.quote_name(table)} LIMIT 1")
            if cursor.fetchone():
                return True
    return False
