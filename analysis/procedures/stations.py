"""What lets a search for the fatigue limit use several stations: each level is chosen while other tests still run."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.kernel.families import Floats
from analysis.messages import Message, Plural
from analysis.observations import Observation
from analysis.procedures.base import CERTAIN_AFTER, Procedure, require_count
from analysis.simulation.futures import Specimens
from analysis.simulation.rig import Campaigns, SimulatedRig

FEWEST_ROUNDS = 3
"""With fewer tests on each station, too many levels are chosen before any result is in."""


@dataclass(frozen=True, kw_only=True)
class SearchOnStations(Procedure):
    """Up to `stations` tests run at once. Short lives end first, so with several no level depends on their order."""

    stations: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count(stations=self.stations)
        object.__setattr__(self, "stations", int(self.stations))

    @property
    def most_open(self) -> int:
        return self.stations

    @property
    def plan_warnings(self) -> tuple[str, ...]:
        if self.stations == 1 or not self.planned or self.planned >= FEWEST_ROUNDS * self.stations:
            return ()
        return (
            Message(
                "stations.too_many",
                "With fewer than {rounds} tests for each station, many levels are chosen before any result is in. "
                "Take fewer stations, or more specimens.",
                rounds=FEWEST_ROUNDS,
            ),
        )

    def one_at_a_time(self, observations: Sequence[Observation]) -> bool:
        return self.stations == 1

    def require_stations(self, stations: int) -> None:
        if stations < self.stations:
            raise InputError(
                Plural(
                    "stations.too_few",
                    "The plan runs {planned} tests at once, but these rigs have {n} station. Add a rig, or plan fewer.",
                    "The plan runs {planned} tests at once, but these rigs have {n} stations. Add a rig, or plan "
                    "fewer.",
                    stations,
                    planned=self.stations,
                ),
                field="stations",
            )

    @abstractmethod
    def _levels_beside(self, ended: Campaigns, running: Floats) -> Floats:
        """Each campaign's next level, or NaN where it needs no more. NaN in `running` is no open run."""

    @abstractmethod
    def _rehearse_in_turn(self, rig: SimulatedRig) -> None: ...

    @abstractmethod
    def _forecast_in_turn(self, results: Sequence[Observation], bars: Specimens, tests: int) -> None: ...

    def _rehearse(self, rig: SimulatedRig) -> None:
        if self.stations == 1:
            self._rehearse_in_turn(rig)
            return
        log, now = rig.log, np.zeros(len(rig.limits))
        ends = np.zeros(rig.limits.shape)
        for test in range(rig.limits.shape[1]):
            levels = self._next_starts(log.part(slice(None), slice(test)), ends[:, :test], now)
            going = np.flatnonzero(~np.isnan(levels))
            rig.run(levels[going], test=test, campaigns=going)
            ends[:, test] = now + log.cycles[:, test]

    def forecast(self, results: Sequence[Observation], bars: Specimens, tests: int) -> None:
        if self.stations == 1:
            self._forecast_in_turn(results, bars, tests)
            return
        known, now = self.counted(results), np.zeros(bars.futures)
        ends = [*(np.zeros(bars.futures) for _ in known), *bars.cycles]

        def columns(past: Sequence[float | None], simulated: Sequence[np.ndarray]) -> Floats:
            return np.column_stack([np.tile(np.array(past, dtype=float), (bars.futures, 1)), *simulated])

        for _ in range(tests):
            log = Campaigns(
                columns([result.stress for result in known], bars.stress),
                columns([result.cycles for result in known], bars.cycles),
                columns([result.failed for result in known], [own < bars.limit for own in bars.cycles]) > 0,
                bars.limit,
            )
            bars.test(self._next_starts(log, columns([], ends), now))
            ends.append(now + np.nan_to_num(bars.cycles[-1]))

    def _next_starts(self, log: Campaigns, ends: Floats, now: Floats) -> Floats:
        """Each campaign's next level, from the tests ended by then. `now` moves on to its start, in cycles."""
        if ends.shape[1] >= self.stations:
            np.maximum(now, np.sort(ends, axis=1)[:, -self.stations], out=now)
        levels, waiting = np.full(len(now), math.nan), np.arange(len(now))
        while len(waiting):
            own, is_open = log.part(waiting, slice(None)), ends[waiting] > now[waiting, None]
            ended = own.without(is_open)
            found = self._levels_beside(ended, np.where(is_open, own.stress, math.nan))
            levels[waiting] = np.where(self._at_dead_end(ended, found), math.nan, found)
            # The next result may yet call for another test.
            undecided = np.isnan(levels[waiting]) & is_open.any(axis=1)
            waiting = waiting[undecided]
            now[waiting] = ends[waiting].min(axis=1, where=is_open[undecided], initial=math.inf)
        return levels

    def _at_dead_end(self, ended: Campaigns, levels: Floats) -> NDArray[np.bool_]:
        alike = ~ended.broke.any(axis=1) | (ended.broke == ended.tested).all(axis=1)
        stuck = alike & ((ended.stress == levels[:, None]).sum(axis=1) >= CERTAIN_AFTER)
        for row in np.flatnonzero(stuck):
            stuck[row] = self._is_last_resort(float(levels[row]), broke=bool(ended.broke[row].any()))
        return np.asarray(stuck)
