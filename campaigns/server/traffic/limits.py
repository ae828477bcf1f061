"""How much may be asked at once, and how often."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from analysis.messages import Message, Number, sentences
from campaigns.workflow.jobs.helpers import Helper

REQUESTS_A_MINUTE = 1200
RETRY_SECONDS = 5


class TooMuch(Exception):
    """Nothing was done, and the same request may be sent again after `seconds`."""

    def __init__(self, cause: str, seconds: int = RETRY_SECONDS) -> None:
        super().__init__(
            sentences(
                cause, Message("traffic.try_again", "Nothing was done; try again in {seconds} s.", seconds=seconds)
            )
        )
        self.seconds = seconds


@dataclass(eq=False)
class _Place:
    caller: str
    is_served: bool = False


class Lane:
    """A few helpers and a short queue. A caller gets one helper at a time and half the places, so others get by."""

    def __init__(self, busy: str, *, helpers: int, places: int, patience: float = 90) -> None:
        self.places, self._patience = places, patience
        self._busy = busy
        self._free = [Helper() for _ in range(helpers)]
        self._queue: list[_Place] = []
        self._changed = threading.Condition()

    @contextmanager
    def turn(self, caller: str) -> Iterator[Helper]:
        place = _Place(caller)
        with self._changed:
            own = sum(other.caller == caller for other in self._queue)
            if len(self._queue) >= self.places or 2 * own >= self.places:
                raise TooMuch(self._busy)
            self._queue.append(place)
            place.is_served = self._changed.wait_for(lambda: self._next() is place, self._patience)
            self._changed.notify_all()
            if not place.is_served:
                self._queue.remove(place)
                raise TooMuch(self._busy)
            helper = self._free.pop()  # The last one used, so that a second process starts only for a second caller.
        try:
            yield helper
        finally:
            with self._changed:
                self._queue.remove(place)
                self._free.append(helper)
                self._changed.notify_all()

    def _next(self) -> _Place | None:
        served = {place.caller for place in self._queue if place.is_served}
        return next((place for place in self._queue if place.caller not in served), None) if self._free else None


class RateLimit:
    """A token may spend a minute's requests at once, and they come back evenly."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._lock = clock, threading.Lock()
        self._rested_at: dict[str, float] = {}
        self._tidied_at = clock()

    def count(self, token: str) -> None:
        with self._lock:
            now = self._clock()
            if now - self._tidied_at > 60:
                self._rested_at, self._tidied_at = {key: at for key, at in self._rested_at.items() if at > now}, now
            rested_at = max(self._rested_at.get(token, now), now) + 60 / REQUESTS_A_MINUTE
            if (early := round(rested_at - now - 60, 3)) > 0:
                raise TooMuch(
                    Message(
                        "traffic.token_rate",
                        "A token may send {most} requests a minute.",
                        most=Number(format(REQUESTS_A_MINUTE, ",")),
                    ),
                    math.ceil(early),
                )
            self._rested_at[token] = rested_at
