"""Rig logs at size: `python -m benchmarks.rig_logs [reading] [watchers]`. It needs Linux, and pandas as the peer.

reading   a simulated log of 500 MB: under 300 MB of memory, linear time, within 3 times `pandas.read_csv`
watchers  an operator beside twenty watchers, in turns with none: at most 1.5 times as long

It exits 1 if one of these is missed. The large file is temporary.
"""

import json
import subprocess
import sys
import tempfile
import threading
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path
from statistics import median, quantiles

import numpy as np

from benchmarks.timing import verdict
from campaigns.riglogs.watching.folder import Folder
from campaigns.riglogs.watching.site import HttpSite
from campaigns.riglogs.watching.watcher import Watcher
from tests.support.installation import Installation
from tests.support.remote import PASSWORD, Operator, Remote

MEGABYTES = 500
WATCHERS = 20
SECONDS_BETWEEN_REPORTS = 10
TURNS = 3

_TITLES = "Total Cycles,Elapsed Cycles,Step,PC:Cycle Start Time (s),Position:Maximum (mm),Position:Minimum (mm),"
_TITLES += "Load:Maximum (kN),Load:Minimum (kN)\n"
_MEASURE = """
import json, sys, time
from pathlib import Path
{imports}
start = time.process_time()
count = {count}
seconds = time.process_time() - start
peak = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
print(json.dumps([int(count), seconds, int(peak.split()[1]) / 1024]))
"""
_OURS = "from campaigns.riglogs.reader import pieces_of, read_log; import campaigns.riglogs.cells as cells"
READERS = {
    "Runout": (f"{_OURS}; import pyarrow.csv", "read_log(pieces_of(sys.argv[1])).cycles"),
    "Runout without Arrow": (f"{_OURS}; cells.HAS_ARROW = False", "read_log(pieces_of(sys.argv[1])).cycles"),
    "pandas": ("import pandas", "len(pandas.read_csv(sys.argv[1]))"),
}


class Log:
    """WaveMatrix trends with a row for each cycle."""

    def __init__(self, path: Path) -> None:
        self.path, self.cycles = path, 0
        noisy = np.random.default_rng(1).normal([38.5, 36.2, 30, -30], 0.01, (997, 4))
        self._ends = [",".join(f"{value:.8f}" for value in row) + "\n" for row in noisy]
        path.write_text(_TITLES)

    def run_for(self, cycles: int) -> None:
        counts = range(self.cycles + 1, self.cycles + cycles + 1)
        with self.path.open("a") as file:
            file.write("".join([f"{n},{n},1,{n / 100},{self._ends[n % 997]}" for n in counts]))
        self.cycles += cycles

    def grow_to(self, megabytes: float) -> None:
        while self.path.stat().st_size < megabytes * 2**20:
            self.run_for(20_000)

    def read_by(self, reader: str) -> tuple[float, float]:
        """Processor seconds and megabytes of memory, in a process of its own."""
        imports, count = READERS[reader]
        command = [sys.executable, "-c", _MEASURE.format(imports=imports, count=count), str(self.path)]
        cycles, seconds, megabytes = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
        assert cycles == self.cycles
        print(f"{self.path.stat().st_size / 2**20:.0f} MB, {reader}: {seconds:.2f} s, {megabytes:.0f} MB of memory")
        return seconds, megabytes


def reading(folder: Path) -> bool:
    log = Log(folder / "large.steps.trends.csv")
    log.grow_to(MEGABYTES / 5)
    fifth, _ = log.read_by("Runout")
    log.grow_to(MEGABYTES)
    (seconds, megabytes), (without, _), (peer, _) = map(log.read_by, READERS)
    log.path.unlink()
    return all(
        [
            verdict("Memory, MB", megabytes, at_most=300),
            verdict("Time over that of pandas", seconds / peer, at_most=3),
            verdict("The same without Arrow", without / peer, at_most=3),
            verdict("Time for each MB, over that of a fifth of the file", seconds / fifth / 5, at_most=1.3),
        ]
    )


def watchers(folder: Path) -> bool:
    """The watchers share this computer with the site, which a lab's would not."""
    with Installation(folder / "lab") as lab:
        lab.start()
        remote = lab.set_up()
        rigs = [_watched_rig(remote, folder / f"rig-{number}") for number in range(WATCHERS)]
        operator = Operator(remote)
        operator.remote.submit("/login/", username="admin", password=PASSWORD)
        waits: dict[bool, list[float]] = {False: [], True: []}
        for watched in (False, True) * TURNS:
            others = threading.Thread(target=_report_in_turn, args=[rigs if watched else []])
            others.start()
            while others.is_alive():
                operator.test()
                page = operator.remote.request("GET", f"/campaigns/{operator.campaign}/step/", allow_redirects=False)
                assert page.status_code == 200
                waits[watched].append(operator.seconds_to_log[-1] + page.elapsed.total_seconds())
                operator.await_evaluation()
                time.sleep(0.3)
        assert [live["cycles"] for live in remote.get("live/")["results"]] == [log.cycles for log, _ in rigs]
    for watched, seconds in waits.items():
        usual, slow = 1000 * median(seconds), 1000 * quantiles(seconds, n=10)[-1]
        print(f"A result and the next step, {WATCHERS * watched} watchers: {usual:.0f} ms; 90 % within {slow:.0f} ms")
    return verdict("With watchers over without", median(waits[True]) / median(waits[False]), at_most=1.5)


def _watched_rig(remote: Remote, folder: Path) -> tuple[Log, Watcher]:
    campaign = remote.campaign(specimens=15)
    step = remote.get(f"campaigns/{campaign}/next-step/")
    since = (datetime.now(UTC) - timedelta(minutes=5)).isoformat()
    remote.post(f"campaigns/{campaign}/runs/", started_at=since, **{n: step[n] for n in ("specimen", "rig", "stress")})
    folder.mkdir()
    site = HttpSite(remote.address, remote.post("rig-tokens/", rig=step["rig"])["secret"])
    watcher = Watcher(Folder(folder), site, rig=remote.get(f"rigs/{step['rig']}/")["name"], say=lambda line: None)
    log = Log(folder / "test.steps.trends.csv")
    log.run_for(1000)
    watcher.look()
    return log, watcher


def _report_in_turn(rigs: list[tuple[Log, Watcher]]) -> None:
    start = time.monotonic()
    for number, (log, watcher) in enumerate(rigs):
        time.sleep(max(start + number * SECONDS_BETWEEN_REPORTS / len(rigs) - time.monotonic(), 0))
        log.run_for(100 * SECONDS_BETWEEN_REPORTS)
        watcher.look()
    time.sleep(max(start + SECONDS_BETWEEN_REPORTS - time.monotonic(), 0))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (reading, watchers)}
    with tempfile.TemporaryDirectory() as temporary:
        outcomes = [parts[name](Path(temporary)) for name in sys.argv[1:] or parts]
    sys.exit(0 if all(outcomes) else 1)
