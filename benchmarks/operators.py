"""What a test costs the site, beside release 1.1.0: `python -m benchmarks.operators [cycle] [crowd]`.

cycle   advice, start and result, on SQLite: at most 0.6 of its processor time, and through the API at most 45 queries
crowd   50 operators at once on PostgreSQL, each with results of their own: at least 3 times its results a second

It exits 1 if one of these is missed. `crowd` takes elapsed times over HTTP, so the machine should be quiet.
"""

import json
import random
import subprocess
import sys
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from statistics import median, quantiles
from typing import Any

from benchmarks.cycle import TESTS
from benchmarks.released import RELEASE, installation, released_source
from benchmarks.timing import verdict
from tests.support.installation import WORKERS, Installation
from tests.support.remote import PASSWORD, Operator, Remote, assert_whole
from tests.support.servers import ROOT, Postgres, Redis

CAMPAIGNS = 5
TESTS_EACH = 10


def cycle(released: Path) -> bool:
    """The two take turns, a test each, which spreads any disturbance over both."""
    met = True
    with ExitStack() as stack:
        labs = [stack.enter_context(installation(source)) for source in (released, ROOT)]
        processes = [stack.enter_context(_cycling_in(lab)) for lab in labs]
        for way in ("API", "pages"):
            tests: dict[Any, list[tuple[float, int]]] = defaultdict(list)
            for process in CAMPAIGNS * TESTS * processes:
                print(way, file=process.stdin, flush=True)
                tests[process].append(json.loads(process.stdout.readline()))
            then, now = (median(seconds for seconds, _ in tests[process]) for process in processes)
            asked_then, asked = (max(queries for _, queries in tests[process]) for process in processes)
            print(
                f"{way}: {1000 * now:.1f} ms and {asked} queries; in {RELEASE}, {1000 * then:.1f} ms and {asked_then}"
            )
            met &= verdict("  the ratio of the times", now / then, at_most=0.6)
            if way == "API":
                met &= verdict("  queries", asked, at_most=45)
    return met


def _cycling_in(lab: Installation) -> Any:
    command = [sys.executable, "-P", str(ROOT / "benchmarks" / "cycle.py")]
    variables = lab.variables | {"DJANGO_SETTINGS_MODULE": "campaigns.settings"}
    return subprocess.Popen(
        command, env=variables, cwd=lab.folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )


class OwnResults(Operator):
    """No cache can answer for one of these what it worked out for another."""

    def __init__(self, remote: Remote, campaign: int, seed: int) -> None:
        super().__init__(remote, campaign)
        self._chance = random.Random(seed)

    def entry(self, number: int) -> dict[str, Any]:
        cycles = round(500_000 * 10 ** self._chance.gauss(0, 0.2))
        return {"outcome": "runout"} if self._chance.random() < 0.5 else {"outcome": "failure", "cycles": cycles}


def crowd(released: Path) -> bool:
    rates = []
    for name, source in ((RELEASE, released), ("Today", ROOT)):
        with (
            Postgres() as postgres,
            Redis() as redis,
            installation(source, DATABASE_URL=postgres.new_database(), REDIS_URL=redis.url) as server,
        ):
            server.start(*WORKERS)
            rates.append(crowd_at(server, f"{name}, PostgreSQL", 50))
    return verdict("The ratio of the results a second", rates[1] / rates[0], at_least=3)


def crowd_at(lab: Installation, label: str, people: int) -> float:
    """Results a second. Nobody pauses between tests, as people would for hours. Nothing may be refused or lost."""
    remote, operators = lab.set_up(), []
    for number in range(people):
        if number % 10 == 0:  # One token would run into its rate limit.
            token = remote.post("tokens/", name=f"Operators from {number}", present_password=PASSWORD)
            own = Remote(lab.address, token["secret"])
        operators.append(OwnResults(own, own.campaign(specimens=TESTS_EACH, first=250 + 3 * number), number))
    for operator in operators:
        operator.await_evaluation()

    with ThreadPoolExecutor(people) as pool:
        start = time.perf_counter()
        list(pool.map(lambda operator: [operator.test() for _ in range(TESTS_EACH)], operators))
    seconds = time.perf_counter() - start
    for operator in operators:
        operator.await_evaluation()
    evaluated = time.perf_counter() - start
    assert_whole(lab, operators)
    assert not any(operator.refusals for operator in operators)
    waits = [wait for operator in operators for wait in operator.seconds_to_log]
    [(done,)] = lab.sql("SELECT count(*) FROM campaigns_evaluation WHERE status = 'done' AND version > 1")
    print(
        f"{label}, {people} operators: {len(waits)} results, each stored once, {len(waits) / seconds:.1f} a second; "
        f"logging took {median(waits):.2f} s (median) and {quantiles(waits, n=20)[-1]:.2f} s (95 %); "
        f"{done} evaluations were not overtaken, and all were current {evaluated - seconds:.0f} s later"
    )
    return len(waits) / seconds


if __name__ == "__main__":
    parts = {part.__name__: part for part in (cycle, crowd)}
    with released_source() as folder:
        outcomes = [parts[name](folder) for name in sys.argv[1:] or parts]
    sys.exit(0 if all(outcomes) else 1)
