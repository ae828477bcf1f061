"""Bringing a backup back. Until the new database is complete, the old one stays as it was."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

from django.conf import settings
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DatabaseError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from analysis import InputError
from campaigns.base import storage
from campaigns.server import locks, schema
from campaigns.server.backup import rows
from campaigns.server.backup.layout import Manifest, open_checked, table_member
from campaigns.server.backup.writing import backups_folder, free_name, keep_backup

_SQLITE_SUFFIXES = ("", "-wal", "-shm")


@dataclass(frozen=True)
class Restored:
    manifest: Manifest
    kept: list[Path]
    """Where the data that was replaced can be found."""


def restore_backup(path: Path, *, replace: bool = False) -> Restored:
    archive, manifest = open_checked(path)
    with archive, locks.alone_with_data():
        schema.refuse_other_encoding()
        _refuse_other_sessions()
        kept = _keep_present_data(replace)
        try:
            _restore_attachments(archive, manifest)
            with _new_postgresql() if connection.vendor == "postgresql" else _new_sqlite():
                _load(archive, manifest)
            kept += _restore_keys(archive, manifest)
        except (DatabaseError, OSError) as error:
            raise InputError(f"The restore failed: {error}".splitlines()[0]) from error
    return Restored(manifest, kept)


def _refuse_other_sessions() -> None:
    """The lock on the data folder does not see a server on another computer."""
    if connection.vendor != "postgresql":
        return
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() "
            "AND pid <> pg_backend_pid() AND backend_type = 'client backend'"
        )
        if cursor.fetchone()[0]:
            raise InputError("Another program is connected to the database. Stop the site and its workers first.")


def _keep_present_data(replace: bool) -> list[Path]:
    try:
        if not schema.has_records():
            return []
        if replace and not schema.unknown(schema.applied()):
            return [keep_backup("before-restore")]
    except DatabaseError:
        pass  # A damaged database is the usual reason for a restore. It is kept as it is, below.
    if not replace:
        raise InputError(
            "This lab holds data already, and nothing was changed. "
            "With --replace it is backed up and then replaced; or set RUNOUT_HOME to a new folder."
        )
    if connection.vendor != "sqlite":
        raise InputError("This release cannot back up the present database. Restore into a new, empty one.")
    connection.close()
    folder = free_name(backups_folder(), "before-restore")
    folder.mkdir()
    for file in _sqlite_files():
        shutil.copy2(file, folder)
    return [folder]


@contextmanager
def _new_sqlite() -> Iterator[None]:
    """The connection points at a new file, which then takes the place of the old one."""
    target = Path(connection.settings_dict["NAME"])
    with TemporaryDirectory(dir=target.parent, prefix=".restoring-") as folder:
        draft = Path(folder) / target.name
        connection.close()
        connection.settings_dict["NAME"] = str(draft)
        try:
            yield
        finally:
            connection.close()  # This folds the write-ahead log into the file.
            connection.settings_dict["NAME"] = str(target)
        for file in _sqlite_files():
            if file != target:  # The old log would be replayed onto the new database.
                file.unlink()
        draft.replace(target)
    storage.sync_folder(target.parent)


@contextmanager
def _new_postgresql() -> Iterator[None]:
    with transaction.atomic(), connection.cursor() as cursor:
        for table in schema.tables():
            cursor.execute(f"DROP TABLE {connection.ops.quote_name(table)} CASCADE")
        recorder = MigrationRecorder(connection)
        if recorder.has_table():
            recorder.migration_qs.filter(app=schema.APP).delete()
        yield
        for table in schema.tables():
            cursor.execute(f"ANALYZE {connection.ops.quote_name(table)}")


def _sqlite_files() -> list[Path]:
    files = (Path(f"{connection.settings_dict['NAME']}{suffix}") for suffix in _SQLITE_SUFFIXES)
    return [file for file in files if file.exists()]


def _load(archive: ZipFile, manifest: Manifest) -> None:
    """Build the tables as the backup's release had them, fill them, and upgrade from there."""
    _migrate_to([(schema.APP, name) for name in manifest.migrations])
    models = schema.models_at(manifest.migrations)
    with transaction.atomic(), connection.cursor() as cursor:
        for model in models:
            with archive.open(table_member(model._meta.db_table)) as lines:
                rows.load(model, lines)
        for statement in connection.ops.sequence_reset_sql(no_style(), models):
            cursor.execute(statement)
        connection.check_constraints()
    _migrate_to(MigrationLoader(None).graph.leaf_nodes())
    call_command("migrate", verbosity=0, interactive=False)  # For what follows the migrations: the triggers.


def _migrate_to(targets: list[tuple[str, str]]) -> None:
    def settle(action: str, *_: object) -> None:
        # In PostgreSQL's one transaction, this does what a commit would: it runs the checks that are waiting, without
        # which no table can be altered, and defers them again, so that tables can be filled in any order.
        if action == "apply_success":
            connection.check_constraints()

    for target in targets:
        executor = MigrationExecutor(connection, settle)
        if target not in executor.loader.applied_migrations:
            executor.migrate([target])


def _restore_attachments(archive: ZipFile, manifest: Manifest) -> None:
    """Files are named by their content, so this only adds. One that was damaged at the backup replaces nothing."""
    for name in manifest.names_in("attachments"):
        member, target = f"attachments/{name}", storage.path_of(name)
        if manifest.sha256[member] == name or not target.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            with archive.open(member) as source, storage.replacing(target) as file:
                shutil.copyfileobj(source, file)


def _restore_keys(archive: ZipFile, manifest: Manifest) -> list[Path]:
    """A key that is replaced is kept, apart from the secret for sessions, which every new folder makes up."""
    keys = {name: archive.read(f"keys/{name}") for name in manifest.names_in("keys")}
    folder, aside = Path(settings.DATA_FOLDER) / "keys", None
    for name, content in keys.items():
        target = folder / name
        if name != "secret" and target.exists() and target.read_bytes() != content:
            aside = aside or free_name(backups_folder(), "keys")
            (aside / name).parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            shutil.copy2(target, aside / name)
        target.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with storage.replacing(target) as file:
            file.write(content)
    return [aside] if aside else []
