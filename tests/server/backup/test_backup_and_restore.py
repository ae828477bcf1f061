"""`runout backup` and `runout restore`, as real commands on real databases."""

import hashlib
import json
import os
import shutil
from zipfile import ZipFile

import pytest

from analysis import InputError
from campaigns.server.backup.layout import open_checked
from tests.support.contents import contents
from tests.support.installation import Installation
from tests.support.remote import Operator, assert_whole, at_work
from tests.support.sample_lab import NOTE, PHOTO
from tests.support.servers import ROOT, Postgres

LATER_MIGRATION = """
from django.db import migrations, models

def fill(apps, schema_editor):
    apps.get_model("campaigns", "Result").objects.update(kilocycles=models.F("cycles") / 1000)

class Migration(migrations.Migration):
    dependencies = [("campaigns", "{last}")]
    operations = [
        migrations.AddField("result", "kilocycles", models.BigIntegerField(default=0, null=True)),
        migrations.RenameField("result", "note", "remark"),
        migrations.RunPython(fill),
    ]
"""


@pytest.fixture(scope="module")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    lab = Installation(tmp_path_factory.mktemp("source"))
    lab.python("-m", "tests.support.sample_lab")
    (lab.home / "keys" / "retired").mkdir()
    (lab.home / "keys" / "retired" / "about.txt").write_text("Keys in a folder belong to the lab too.")
    return lab


@pytest.fixture(scope="module")
def backup(source):
    folder = source.folder / "backups"
    folder.mkdir()
    assert "2 campaigns, 11 results" in source.runout("backup", folder)
    (path,) = folder.iterdir()
    return path


@pytest.fixture(params=["sqlite", "postgresql"])
def empty(request, tmp_path):
    on_server = request.param == "postgresql"
    variables = {"DATABASE_URL": request.getfixturevalue("postgres").new_database()} if on_server else {}
    with Installation(tmp_path / "empty", **variables) as lab:
        yield lab


@pytest.fixture
def copy(source, tmp_path):
    with Installation(tmp_path / "copy") as lab:
        shutil.copytree(source.home, lab.home)
        yield lab


def as_later_release(lab):
    """The same lab under a release with one more migration."""
    package = lab.folder / "later_migrations"
    shutil.copytree(ROOT / "campaigns" / "migrations", package)
    last = max(path.stem for path in package.glob("0*.py"))
    (package / "9000_later.py").write_text(LATER_MIGRATION.format(last=last))
    settings = "from campaigns.settings import *\nMIGRATION_MODULES = {'campaigns': 'later_migrations'}"
    (lab.folder / "later_settings.py").write_text(settings)
    return Installation(lab.folder, **{**lab.variables, "DJANGO_SETTINGS_MODULE": "later_settings"})


def rewritten(backup, path, change):
    with ZipFile(backup) as original:
        members = {name: original.read(name) for name in original.namelist()}
    manifest = json.loads(members.pop("manifest.json"))
    change(members, manifest)
    with ZipFile(path, "w") as altered:
        for name, content in {"manifest.json": json.dumps(manifest), **members}.items():
            altered.writestr(name, content)
    return path


def test_a_lab_comes_back_whole_and_goes_on(source, backup, empty, tmp_path):
    assert os.name != "posix" or backup.stat().st_mode & 0o077 == 0
    empty.runout("restore", backup)
    restored = contents(empty)
    assert restored == contents(source)
    assert PHOTO in restored["attachments"].values()
    assert any(NOTE in row and 300.1 + 0.2 in row for row in restored["campaigns_result"].values())
    with pytest.raises(Exception, match="append-only"):
        empty.sql("DELETE FROM campaigns_signature")
    postgresql = "DATABASE_URL" in empty.variables
    assert empty.sql("SELECT 'words_event'::regclass" if postgresql else "SELECT rowid FROM words_event('man')")

    empty.start()
    operator = Operator(
        empty.client("operator"), empty.client("manager").campaign()
    )  # New rows must get ids that are free.
    assert "Stop the site" in empty.runout("restore", backup, "--replace", code=2)
    with at_work([operator]):
        before = len(operator.acknowledged)
        empty.runout("backup", tmp_path / "meanwhile.zip")
    assert_whole(empty, [operator])

    meanwhile = Installation(tmp_path / "meanwhile")
    meanwhile.runout("restore", tmp_path / "meanwhile.zip")
    assert "2 signatures" in meanwhile.runout("verify")
    ids = [pk for (pk,) in meanwhile.sql(f"SELECT id FROM campaigns_result WHERE campaign_id = {operator.campaign}")]
    assert before <= len(ids) < len(operator.acknowledged)
    assert sorted(ids) == [result["id"] for result in operator.acknowledged[: len(ids)]]


def test_data_is_replaced_only_when_asked_and_is_kept(source, backup, empty, tmp_path):
    empty.runout("restore", backup)
    empty.runout("token", "auditor")
    (empty.home / "keys" / "signing.pem").write_text("another key")
    present = contents(empty)
    assert "--replace" in empty.runout("restore", backup, code=2)
    assert contents(empty) == present

    def orphan_the_runs(members, manifest):
        name = "tables/campaigns_campaign.jsonl"
        members[name] = members[name].splitlines(keepends=True)[0]
        manifest["sha256"][name] = hashlib.sha256(members[name]).hexdigest()

    unloadable = rewritten(backup, tmp_path / "unloadable.zip", orphan_the_runs)
    assert "The restore failed" in empty.runout("restore", unloadable, "--replace", code=2)
    assert contents(empty) == present

    said = empty.runout("restore", backup, "--replace")
    assert contents(empty) == contents(source)
    safety = max((empty.home / "backups").glob("before-restore-*.zip"))
    assert str(safety) in said
    empty.runout("restore", safety, "--replace")
    assert contents(empty) == present


def test_a_damaged_database_is_put_aside(source, backup, copy):
    (copy.home / "runout.sqlite3").write_bytes(b"no database any more" * 100)
    assert "Cannot use the database" in copy.runout("serve", "--port", "0", code=2)
    assert "--replace" in copy.runout("restore", backup, code=2)
    copy.runout("restore", backup, "--replace")
    assert contents(copy) == contents(source)
    (kept,) = (copy.home / "backups").glob("before-restore-*/runout.sqlite3")
    assert kept.read_bytes().startswith(b"no database")


def test_a_later_release_loads_the_old_tables_and_migrates_them(backup, empty):
    as_later_release(empty).runout("restore", backup)
    corrected = "SELECT kilocycles, remark FROM campaigns_result WHERE supersedes_id IS NOT NULL"
    assert empty.sql(corrected) == [(4000, NOTE)]
    with pytest.raises(Exception, match="append-only"):
        empty.sql("UPDATE campaigns_result SET cycles = 1")


def test_an_upgrade_is_backed_up_first_and_can_be_undone(source, copy):
    with as_later_release(copy) as later:
        assert "backed up in" in later.start().output
    assert copy.sql("SELECT max(kilocycles) FROM campaigns_result") == [(10_000,)]
    assert "upgraded by a newer Runout" in copy.runout("serve", "--port", "0", code=2)
    (before,) = (copy.home / "backups").glob("before-upgrade-*.zip")
    copy.runout("restore", before, "--replace")
    assert contents(copy) == contents(source)


def test_backup_overwrites_no_file_and_names_what_is_wrong(backup, copy, tmp_path):
    assert "--replace" in copy.runout("backup", backup, code=2)
    assert "could not be written" in copy.runout("backup", tmp_path / "no such folder" / "b.zip", code=2)
    assert "no lab to back up" in copy.runout("backup", "--demo", tmp_path / "b.zip", code=2)
    sha256 = hashlib.sha256(PHOTO).hexdigest()
    (copy.home / "attachments" / sha256[:2] / sha256).unlink()
    assert f"{sha256} is missing or altered" in copy.runout("backup", tmp_path / "b.zip")


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda members, _: members.pop("tables/campaigns_event.jsonl"), "campaigns_event.jsonl is missing"),
        (lambda members, _: members.update({"keys/secret": b"other"}), "keys/secret is not as it was written"),
        (lambda _, manifest: manifest["sha256"].pop("tables/campaigns_run.jsonl"), "campaigns_run.jsonl is not as"),
        (lambda _, manifest: manifest["sha256"].update({"keys/../outside": ""}), "has no place in a backup"),
        (lambda _, manifest: manifest.update(version=2, rows=None), "made by a newer Runout"),
        (lambda _, manifest: manifest["migrations"].append("9000_later"), "made by a newer Runout"),
        (lambda _, manifest: manifest.update(format="runout-archive"), "not a Runout backup"),
        (lambda _, manifest: manifest.update(sha256=[]), "not a Runout backup"),
    ],
)
def test_a_wrong_file_is_named_before_anything_is_touched(backup, tmp_path, change, complaint):
    with pytest.raises(InputError, match=complaint):
        open_checked(rewritten(backup, tmp_path / "wrong.zip", change))


def test_a_file_that_was_cut_short_or_has_a_flipped_bit_is_refused(backup, tmp_path):
    whole = backup.read_bytes()
    with ZipFile(backup) as archive:
        middles = [
            member.header_offset + 100 + member.compress_size // 2
            for member in archive.infolist()
            if member.compress_size > 300
        ]
    flipped = [whole[:at] + bytes([whole[at] ^ 16]) + whole[at + 1 :] for at in middles]
    for content in (b"", whole[: len(whole) // 2], *flipped):
        (tmp_path / "damaged.zip").write_bytes(content)
        with pytest.raises(InputError, match=r"damaged|cut short|not a Runout backup"):
            open_checked(tmp_path / "damaged.zip")
