"""A simulated rig that writes a WaveMatrix log of its running test, in time lapse, and a real watcher on that log."""

import logging
import math
import random
import threading
import time
from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path

from django.conf import settings
from django.db import close_old_connections

from campaigns.base.errors import Conflict
from campaigns.demo.campaigns import PEENED
from campaigns.models import Rig, Run
from campaigns.riglogs.watching.folder import Folder
from campaigns.riglogs.watching.messages import Reply, Report
from campaigns.riglogs.watching.site import Away
from campaigns.riglogs.watching.watcher import Watcher
from campaigns.workflow.loads import Setting
from campaigns.workflow.queries.rigs import open_runs
from campaigns.workflow.riglogs import receiving

RIG = "Resonance 2"
SECONDS_A_ROW = 3
CYCLES_A_ROW = 100_000

_TITLES = (
    "Total Cycles,Elapsed Cycles,Step,PC:Cycle Start Time (s),Simulated Load:Maximum (kN),Simulated Load:Minimum (kN)"
)

logger = logging.getLogger(__name__)


class SimulatedRig:
    """Its watcher calls the site's services directly, so the demo holds no token."""

    def __init__(self, rig: Rig, folder: Path) -> None:
        self.rig, self.folder = rig, folder
        folder.mkdir(parents=True, exist_ok=True)
        self._watcher = Watcher(Folder(folder), self, rig=rig.name, station=1, say=logger.info)

    def tick(self) -> None:
        """Write the next row, and let the watcher look."""
        if run := open_runs().filter(rig=self.rig, station=1, paused=False).first():
            path = self.folder / f"Test {run.pk}.steps.trends.csv"
            written = path.read_bytes().count(b"\n") if path.exists() else 0
            if lines := list(islice(_lines(run), written, max(written + 1, 12))):
                with path.open("a", encoding="utf-8") as file:
                    file.writelines(lines)
            self._watcher.look()

    def report(self, report: Report) -> Reply:
        return receiving.take_report(rig=self.rig, report=report)

    def send(self, sha256: str, content: bytes) -> None:
        try:
            receiving.take_file(rig=self.rig, sha256=sha256, content=content)
        except Conflict as conflict:
            raise Away(str(conflict)) from conflict


def start_simulated_rig() -> None:
    if rig := Rig.objects.filter(name=RIG).first():
        simulated = SimulatedRig(rig, Path(settings.DATA_FOLDER) / "simulated-rig")
        threading.Thread(target=_keep_ticking, args=[simulated], name="simulated-rig", daemon=True).start()


def _keep_ticking(simulated: SimulatedRig) -> None:
    while True:
        try:
            simulated.tick()
        except Exception as error:  # The site goes on without it.
            logger.warning("The simulated rig missed a row: %s", error)
        close_old_connections()
        time.sleep(SECONDS_A_ROW)


def _lines(run: Run) -> Iterator[str]:
    """The same each time, so that the file goes on after a restart."""
    setting = Setting.load(run.setting)
    if not (run.rig and setting and setting.maximum is not None and setting.minimum is not None):
        return
    chance, limit = random.Random(run.pk), run.campaign.runout_cycles or 10**7
    life, gain = PEENED.truth.life(setting.stress, chance), chance.gauss(1, 0.004)
    last, frequency = limit if life >= limit else math.ceil(life), run.rig.frequency_hz

    def line(cycle: int, share: float) -> str:
        high, low = (share * load * chance.gauss(1, 0.002) for load in (setting.maximum or 0, setting.minimum or 0))
        return f"{cycle},{cycle},1,{cycle / frequency:.5f},{high:.3f},{low:.3f}\n"

    yield _TITLES + "\n"
    for cycle in count(1):
        at = cycle if cycle <= 10 else (cycle - 10) * CYCLES_A_ROW
        if at >= last:
            break
        yield line(at, gain)
    yield line(last, gain if last == limit else 0.02)
