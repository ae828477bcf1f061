"""Timing that survives a busy machine: processor time, and the best of several rounds."""

import time
from collections.abc import Callable


def seconds(work: Callable[[], object], *, rounds: int = 5, least: float = 0.2) -> float:
    """Processor seconds for one call, after one call to warm up.

    Each round repeats the call for at least `least` seconds, as the clock ticks only every 16 ms on Windows.
    """
    work()
    best = float("inf")
    for _ in range(rounds):
        calls, start = 0, time.process_time()
        while True:
            work()
            calls += 1
            spent = time.process_time() - start
            if spent >= least:
                break
        best = min(best, spent / calls)
    return best


def duration(value: float) -> str:
    return f"{value:.2f} s" if value >= 1 else f"{1000 * value:.3g} ms"


def verdict(label: str, value: float, *, at_least: float | None = None, at_most: float | None = None) -> bool:
    """Print a figure beside what is required of it, and say whether it is met."""
    met = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
    wanted = [
        f"{word} {limit:g}" for word, limit in (("at least", at_least), ("at most", at_most)) if limit is not None
    ]
    print(f"{label}: {value:.4g} (required: {' and '.join(wanted)}) {'met' if met else 'NOT MET'}")
    return met
