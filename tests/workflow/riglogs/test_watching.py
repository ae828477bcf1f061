"""The watcher on real files, reporting through the API. Processes that die are in tests/faults/test_watcher.py."""

import errno
import json
import os
import time
from datetime import timedelta
from pathlib import Path

import msgspec
import pytest
from rest_framework.test import APIClient

from analysis.messages import translate
from campaigns.base import clock
from campaigns.base.languages import reading_in
from campaigns.cli import main
from campaigns.demo.rig import SimulatedRig
from campaigns.models import Event, IncomingLog, Result, RunEvent
from campaigns.riglogs.log import Mapping
from campaigns.riglogs.watching.folder import Folder
from campaigns.riglogs.watching.messages import FileReport, Reply, Report
from campaigns.riglogs.watching.site import Away
from campaigns.riglogs.watching.watcher import Watcher
from campaigns.workflow.riglogs import setup
from campaigns.workflow.riglogs.confirming import log_typed
from campaigns.workflow.riglogs.live import live_runs, silent_rigs
from campaigns.workflow.riglogs.proposals import propose
from campaigns.workflow.services.base import Unconfirmed
from campaigns.workflow.services.result_rules import Entry
from tests.support.catalogues import latin_words
from tests.support.findings import listed
from tests.support.rig_logs import OTHER, TRENDS, confirm, other_machine, trends


class Bench:
    """A test that has run for an hour, its rig's folder, and the site as the watcher sees it."""

    def __init__(self, lab, folder):
        self.folder, self.away, self.said = folder, False, []
        self.run = lab.start(lab.campaign(stock=3, runout_cycles=100_000), started_at=clock.now() - timedelta(hours=1))
        self.token, secret = setup.issue_rig_token(actor=lab.manager, rig=self.run.rig)
        self.api = APIClient(headers={"Authorization": f"Bearer {secret}"})
        self.restart()

    def restart(self):
        self.watcher = Watcher(Folder(self.folder), self, rig=self.run.rig.name, say=self.said.append)

    def report(self, report):
        if self.away:
            raise Away
        answer = self.api.post("/api/v1/watch/", msgspec.json.encode(report), content_type="application/json")
        return msgspec.json.decode(answer.content, type=Reply)

    def send(self, sha256, content):
        assert self.api.put(f"/api/v1/watch/{sha256}/", content, content_type="text/csv").status_code == 204

    def write(self, content, name="a.steps.trends.csv", seconds_ago=0):
        (self.folder / name).write_bytes(content)
        if seconds_ago:  # Only a watcher that starts afresh goes by the file's time.
            os.utime(self.folder / name, (time.time() - seconds_ago,) * 2)
            self.restart()
        return self.look()

    def look(self):
        self.watcher.look()
        return next(iter(live_runs().values()), None)


@pytest.fixture
def bench(lab, tmp_path):
    return Bench(lab, tmp_path)


def test_progress_is_no_history_and_a_finished_log_is_only_proposed(lab, bench):
    events, content = Event.objects.count(), trends(50_000)
    assert bench.look().state == "waiting"
    live = bench.write(content[: content.index(b"\n40100,") + 30])
    assert (live.state, live.cycles) == ("running", 40_000)
    assert (live.expected_end - clock.now()).total_seconds() == pytest.approx(60_000 / 100, abs=30)
    assert not bench.write(content).has_proposal
    with clock.fixed_at(clock.now() + timedelta(seconds=10)):
        live = bench.look()
    assert (live.state, live.has_proposal, IncomingLog.objects.count()) == ("finished", True, 1)
    assert (Event.objects.count(), Result.objects.count()) == (events, 0)
    reading = confirm(lab, live.incoming)
    assert (reading.result.cycles, reading.attachment.size, reading.warnings) == (50_000, len(content), [])


def test_a_typed_result_is_compared_with_the_log_that_waits(lab, bench):
    bench.write(trends(5000, 27, -27), seconds_ago=10)  # The setting is ±30 kN.
    with pytest.raises(Unconfirmed, match=r"(?s)10\s% off the setting.*but the log gives 5"):
        log_typed(actor=lab.operator, run=bench.run, entry=Entry(outcome="failure", cycles=50_000), confirmed=False)
    assert not Result.objects.exists()
    answer = lab.api("operator").post(f"/api/v1/runs/{bench.run.pk}/result/", {"outcome": "failure", "cycles": 5000})
    assert "off the setting" in answer.json()["warnings"][0]
    assert (True, "By the rig's log, the load missed its setting in test 1, by up to 10 %.") in listed(
        bench.run.campaign
    )
    reading = bench.run.log_readings.get()
    assert (reading.from_log, reading.typed) == ([], ["outcome", "cycles"])


def test_a_typed_result_that_agrees_with_the_log_takes_no_further_step(lab, bench):
    bench.write(trends(5000))
    log_typed(actor=lab.operator, run=bench.run, entry=Entry(outcome="failure", cycles=5000), confirmed=False)
    assert bench.run.log_readings.get().warnings == []


def test_a_rig_drifts_stops_and_goes_silent(lab, bench):
    held = trends(50_000, broken=False)
    sagging = held + trends(55_000, 28, -28, first=50_001, broken=False).removeprefix(TRENDS.encode())
    assert bench.write(held).state == "running"
    assert bench.write(sagging).state == "drifted"
    assert lab.api("auditor").get("/api/v1/live/").json()["results"][0]["state"] == "drifted"
    assert silent_rigs() == []
    with clock.fixed_at(clock.now() + timedelta(minutes=4)):
        assert [live.run for live in silent_rigs()] == [bench.run]
    live = bench.write(sagging + b"55100,55100,1,551,28,-28\n", seconds_ago=200)
    assert (live.state, propose(live.incoming).values.get("outcome")) == ("stopped", None)


def test_a_thin_log_is_not_taken_for_a_stopped_rig(bench):
    assert bench.write(trends(90_000, every=30_000, broken=False), seconds_ago=400).state == "running"


def test_the_last_specimens_log_is_not_the_next_ones(lab, bench):
    assert bench.write(trends(7000), "old.csv", seconds_ago=3700).state == "waiting"
    bench.write(trends(5000))
    lab.log(bench.run, cycles=5000)
    lab.start(bench.run.campaign)
    assert bench.write(trends(5000) + b"5100,5100,1,51,0.1,-0.1\n").state == "waiting"
    assert bench.write(trends(2000, 29, -29, broken=False)).cycles == 2000  # Another file, under the same name.


def test_a_log_that_is_overwritten_while_the_site_is_away_is_still_told(bench):
    bench.look()
    bench.away = True
    bench.write(trends(5000))
    bench.write(trends(900, 29, -29, broken=False))
    bench.away = False
    live = bench.look()
    assert (live.state, live.cycles) == ("finished", 5000)


def test_a_second_file_of_one_test_is_questioned_and_both_are_attached(lab, bench):
    bench.write(trends(5000, broken=False), seconds_ago=900)
    live = bench.write(trends(3000), "b.steps.trends.csv", seconds_ago=10)
    assert "the life is 8" in confirm(lab, live.incoming, cycles=8000).warnings[0]
    assert bench.run.attachments.count() == 2


@pytest.mark.parametrize(("first", "stress"), [(9000, 270), (1000, 300)])
def test_a_wrong_load_in_an_earlier_file_is_not_forgotten(lab, bench, first, stress):
    bench.write(trends(first, 27, -27, broken=False), seconds_ago=900)
    live = bench.write(trends(first + 3000, first=first + 1), "b.steps.trends.csv", seconds_ago=10)
    reading = confirm(lab, live.incoming)
    assert (reading.missed, round(abs(reading.miss_percent))) == (True, 10)
    assert reading.result.measured_stress == pytest.approx(stress, rel=0.001)


def test_an_unloading_for_a_pause_is_no_break_and_a_restarted_counter_is_added(lab, bench):
    bench.write(trends(5000), seconds_ago=900)
    known = {"campaign": bench.run.campaign, "run": bench.run, "rig": bench.run.rig, "recorded_by": lab.operator}
    known |= {"at": clock.now() - timedelta(minutes=5), "recorded_at": clock.now()}
    RunEvent.objects.create(kind="pause", cycles=5000, **known)
    RunEvent.objects.create(kind="resume", counter_restarted=True, **known)
    assert bench.look().state == "waiting"
    assert propose(bench.write(trends(3000), "b.csv").incoming).values["cycles"] == 8000


def test_of_one_tests_files_the_trends_are_followed_and_other_files_are_passed_over(bench):
    bench.write(trends(5000, broken=False))
    bench.write(b"Remember the oil.\n", "notes.txt")
    assert bench.write(trends(6000), "a.Stop.csv").cycles == 5000


def test_the_watcher_takes_up_the_rigs_mapping(lab, bench):
    assert bench.write(other_machine(5000, broken=False), "a.txt").incoming.needs_mapping
    setup.set_columns(actor=lab.operator, rig=bench.run.rig, mapping=Mapping(cycles_column="2", load_column="3"))
    bench.look()
    assert bench.look().cycles == 5000


def test_a_rigs_token_does_nothing_but_report_for_it(lab, bench):
    assert bench.api.post("/api/v1/watch/", {"rig": lab.rig().name}).status_code == 403
    assert bench.api.post("/api/v1/watch/", {"rig": bench.run.rig.name, "files": [{}]}).status_code == 400
    assert bench.api.put(f"/api/v1/watch/{'0' * 64}/", b"1", content_type="text/csv").status_code == 409
    assert bench.api.get("/api/v1/campaigns/").status_code == 401
    assert bench.api.post(f"/api/v1/runs/{bench.run.pk}/result/", {"outcome": "runout"}).status_code == 401
    setup.revoke_rig_token(actor=lab.manager, token=bench.token)
    assert bench.api.post("/api/v1/watch/", {"rig": bench.run.rig.name}).status_code == 401


def test_the_simulated_rig_runs_its_test_to_a_proposal(lab, tmp_path):
    run = lab.start(lab.campaign(stock=1, runout_cycles=500_000), started_at=clock.now() - timedelta(minutes=1))
    for _ in range(6):
        SimulatedRig(run.rig, tmp_path).tick()
    live = live_runs()[run.pk]
    assert (live.state, live.cycles, propose(live.incoming).missed) == ("finished", 500_000, False)
    assert live.incoming.log.frequency_hz == pytest.approx(run.rig.frequency_hz)  # The time lapse does not show in it.


def fail_under(patch, folder, number, *calls):
    """As a share's driver would. No local disk gives these errors."""
    for owner, name in calls:
        original = getattr(owner, name)

        def failing(path, *rest, real=original, **options):
            if str(path).startswith(str(folder)):
                raise OSError(number, os.strerror(number), str(path))
            return real(path, *rest, **options)

        patch.setattr(owner, name, failing)


def test_a_share_that_drops_at_any_step_is_named_once_and_read_on_when_it_is_back(bench, monkeypatch):
    calls, cycles = [(os, "scandir"), (Path, "stat"), (Path, "open")], 0
    content = trends(50_000)
    for number in (errno.EHOSTDOWN, errno.ESTALE, errno.EIO, errno.EACCES):
        for step in range(len(calls)):
            cycles += 1000
            assert bench.write(content[: content.index(b"\n%d," % (cycles + 100)) + 1]).cycles == cycles
            bench.said.clear()
            with monkeypatch.context() as patch:
                fail_under(patch, bench.folder, number, *calls[step:])
                bench.look()
                with clock.fixed_at(clock.now() + timedelta(minutes=10)):
                    live = bench.look()
            assert (live.state, live.has_proposal) == ("silent", False)
            assert [os.strerror(number) in line for line in bench.said] == [True]
            assert bench.look().state == "running"
            assert ("is back." if step == 0 else "Following") in bench.said[-1]


def test_a_share_that_is_down_at_the_start_is_no_mistyped_folder(tmp_path, monkeypatch, capsys):
    def interrupt(watcher):
        raise KeyboardInterrupt

    monkeypatch.setattr(Watcher, "look", interrupt)
    command = ["watch", str(tmp_path / "share"), "--rig", "R", "--url", "http://localhost", "--token", "t"]
    assert main(command) == 2
    assert "There is no folder" in capsys.readouterr().err
    fail_under(monkeypatch, tmp_path, errno.EHOSTDOWN, (Path, "stat"))
    assert main(command) == 0
    assert "Watching" in capsys.readouterr().out


def test_what_the_watcher_says_of_a_file_is_read_in_any_language(bench, pseudo_locale):
    bench.write(other_machine(5000, broken=False), "a.txt")
    bench.write(trends(5000) + b"5100,5100,1,51,x,x\n5200,5200,1,52,0.1,-0.1\n")
    problem, [note] = IncomingLog.objects.get(needs_mapping=True).problem, IncomingLog.objects.get(problem="").log.notes
    assert latin_words(problem)
    assert note == "Left out, since the count or the load is no number there: 1 row."
    with reading_in(pseudo_locale):
        assert latin_words(translate(problem) + translate(note)) <= latin_words(OTHER) | {"Runout"}


@pytest.mark.parametrize(
    "described",
    [{"day": "Odd."}, {"code": "a.b", "n": "1"}, {"code": ["a"]}, {"code": "a.b", "params": {"c": "\x00"}}, 7],
)
def test_a_watchers_unsound_messages_leave_its_english(bench, described):
    sent = {"problem": "Odd.", "messages": json.dumps({"problem": described})}
    file = FileReport(name="a.csv", start=b"1", size=1, sha256="0" * 64, idle_seconds=0, **sent)
    bench.report(Report(rig=bench.run.rig.name, files=(file,)))
    assert list(IncomingLog.objects.values_list("problem", "messages")) == [("Odd.", {})]
