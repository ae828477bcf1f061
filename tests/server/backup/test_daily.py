"""The daily backup: when it is due, what is kept, and who is told."""

import secrets
import shutil
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from campaigns.base import clock
from campaigns.models import Event, Mail
from campaigns.server.backup import daily, plan
from campaigns.server.backup.layout import open_checked
from campaigns.server.backup.plan import Made, Outcome, Plan, Standing
from tests.support.installation import Installation
from tests.support.servers import wait_for


@pytest.fixture
def home(settings, tmp_path):
    settings.DATA_FOLDER, settings.DATABASE_URL = tmp_path / "home", ""
    settings.DATA_FOLDER.mkdir()
    return settings.DATA_FOLDER


def made(at):
    return Made(at, "lab.zip", 1, "1 campaign", True)


@pytest.mark.parametrize("first", [datetime(2026, 3, 27, 11, tzinfo=UTC), datetime(2026, 10, 23, 11, tzinfo=UTC)])
def test_one_is_due_each_day_also_when_the_clocks_change(first):
    last, days = first, []
    for quarter in range(4 * 24 * 4):
        with clock.fixed_at(first + quarter * timedelta(minutes=15)):
            if daily.is_due(Standing(Plan("/backups"), Outcome(made(last), last))):
                last = clock.now()
                days.append((last - first).days)
    assert days == [0, 1, 2, 3]


def test_a_failure_is_tried_again_after_an_hour():
    for minutes, due in ((59, False), (61, True)):
        outcome = Outcome(None, clock.now() - timedelta(minutes=minutes), "No disk.")
        assert daily.is_due(Standing(Plan("/backups"), outcome)) is due


def test_the_dashboard_warns_everyone_of_an_old_or_failed_backup(home, lab, signed_in):
    operator, now = signed_in(lab.operator), clock.now()
    assert "Pick a folder" in signed_in(lab.admin).get("/").text
    with clock.fixed_at(now + timedelta(days=3)):
        assert "no daily backup yet" in operator.get("/").text
    plan.store(Outcome(made(now - timedelta(hours=47))))
    assert "backup" not in operator.get("/").text
    plan.store(Outcome(made(now - timedelta(days=5))))
    assert "The last backup is 5 days old." in operator.get("/").text
    plan.store(Outcome(made(now), now, "No disk."))
    assert "The last backup failed." in operator.get("/").text


def test_the_administrator_picks_a_folder_that_works(home, lab, signed_in, tmp_path):
    admin = signed_in(lab.admin)
    for folder, keep, cause in (
        ("backups", 3, "whole path"),
        (home / "keys", 3, "outside Runout"),
        (tmp_path / "unplugged" / "runout", 3, "cannot write"),
        (tmp_path / "disk", 0, "from 1 to 365"),
    ):
        assert cause in admin.post("/backups/", {"folder": folder, "keep": keep}).text
    assert plan.standing().plan == Plan()
    assert "being made" in admin.post("/backups/", {"folder": f'"{tmp_path / "disk"}"', "keep": 3}, follow=True).text
    assert Event.objects.get(action="backup.planned").actor == lab.admin
    assert plan.standing().plan.destination == tmp_path / "disk"


def test_a_disk_that_is_nearly_full_is_left_to_the_results(home, lab, monkeypatch):
    monkeypatch.setattr(daily, "SPARE_BYTES", 10**18)
    plan.ask_for_backup(actor=lab.admin)
    daily.back_up_if_due()
    assert "MB free" in plan.standing().outcome.error
    assert not list((home / "daily-backups").iterdir())


def test_the_room_check_counts_the_database_wherever_it_is(home, lab, monkeypatch):
    """Text that does not compress, and no SQLite file in the data folder, as on PostgreSQL."""
    now = clock.now()
    Mail.objects.create(user=lab.admin, key="", subject="", body=secrets.token_urlsafe(3 * 10**6), created_at=now)
    usage = shutil.disk_usage(home)._replace(free=daily.SPARE_BYTES + 2 * 4 * 10**6)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage)
    plan.ask_for_backup(actor=lab.admin)
    daily.back_up_if_due()
    assert "which has 208 MB" in plan.standing().outcome.error


def test_no_nightly_backup_is_promised_where_none_is_made(home, lab, signed_in, settings):
    admin = signed_in(lab.admin)
    assert "each night" in admin.get("/backups/").text
    plan.store(Outcome(None, clock.now(), "No disk."))
    assert "each night" not in admin.get("/backups/").text
    settings.DATABASE_URL = "postgresql:///runout"
    page = admin.get("/backups/").text
    assert ("each night" in page, "Back up now" in page, "begin when you pick" in page) == (False, False, True)
    assert "makes no daily backups" in admin.get("/").text


def test_the_site_backs_up_checks_and_keeps_the_number(tmp_path):
    def outcome():
        wait_for(lambda: not remote.get("backups/")["is_asked_for"], "the backup")
        return remote.get("backups/")

    disk = tmp_path / "Müller's disk"
    with Installation(tmp_path) as lab:
        lab.start()
        remote = lab.set_up()
        remote.campaign(specimens=5)
        disk.mkdir()
        (lab.home / "backup-mark").write_text("ours")
        foreign = {disk / "runout-daily-other-2020-01-01-020000.zip", disk / "runout-2020-01-01-020000.zip"}
        ours = [disk / f"runout-daily-ours-2020-01-0{day}-020000.zip" for day in (1, 2, 3)]
        for path in (*foreign, *ours):
            path.touch()

        assert remote.request("PATCH", "/api/v1/backups/", json={"folder": str(disk), "keep": 2}).ok
        first = outcome()
        assert (first["error"], first["warning"], first["last"]["intact"]) == ("", "", True)
        kept = {*foreign, ours[-1], Path(first["last"]["path"])}
        assert set(disk.iterdir()) == kept
        archive, manifest = open_checked(Path(first["last"]["path"]))
        archive.close()
        assert manifest.rows["campaigns_specimen"] == 5

        lab.sql("UPDATE campaigns_material SET grade = 'Another'")
        remote.post("backups/")
        second = outcome()
        assert "do not verify" in second["warning"]
        assert set(disk.iterdir()) == {*kept, Path(second["last"]["path"])}

        shutil.rmtree(disk)
        remote.post("backups/")
        assert str(disk) in outcome()["error"]
        assert not disk.exists()
        assert "The last backup failed." in remote.request("GET", "/").text
