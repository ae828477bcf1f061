"""The site under load, with real processes on loopback: `python -m benchmarks.load [crowd] [outage] [growth]`.

crowd    50 operators at once on PostgreSQL and 10 on SQLite: no error, nothing lost
outage   with Redis stopped, and with Redis frozen: a result and the next step within a second
growth   a lab of 2,000 campaigns and 100,000 results against one of 20, in turns: at most 1.5 times as long

It exits 1 if one of these is missed. Times are wall-clock times over HTTP, so the machine should be quiet.
"""

import signal
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from statistics import median, quantiles

from benchmarks.large_lab import MEASURED
from benchmarks.timing import verdict
from tests.support.installation import WORKERS, Installation
from tests.support.remote import PASSWORD, Operator, assert_whole
from tests.support.servers import Postgres, Redis

TESTS_EACH = 10
ROUNDS = 21
SMALL, LARGE = 20, 2000
PAGES = {
    "operator's page": "/campaigns/{campaign}/step/",
    "dashboard": "/",
    "lab's history": "/history/",
    "campaign's history": "/campaigns/{campaign}/history/",
}
LOGGING = "logging a result"


@contextmanager
def installation(**variables: str) -> Iterator[Installation]:
    with tempfile.TemporaryDirectory() as folder, Installation(Path(folder), **variables) as lab:
        yield lab


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def crowd(postgres: Postgres) -> bool:
    with Redis() as redis, installation(DATABASE_URL=postgres.new_database(), REDIS_URL=redis.url) as server:
        server.start(*WORKERS)
        on_server = _crowd_at(server, "PostgreSQL", 50)
    with installation() as pc:
        pc.start()
        return _crowd_at(pc, "SQLite", 10) and on_server


def _crowd_at(lab: Installation, database: str, people: int) -> bool:
    """Nobody pauses between tests, as people would for hours."""
    remote = lab.set_up()
    operators = [Operator(remote, remote.campaign(specimens=TESTS_EACH)) for _ in range(people)]

    def work(operator: Operator) -> None:
        for _ in range(TESTS_EACH):
            operator.test()

    with ThreadPoolExecutor(people) as pool:
        seconds = timed(lambda: list(pool.map(work, operators)))
    catching_up = timed(lambda: [operator.await_evaluation() for operator in operators])
    assert_whole(lab, operators)
    waits = [wait for operator in operators for wait in operator.seconds_to_log]
    print(
        f"{database}, {people} operators: {len(waits)} results, each stored once, {len(waits) / seconds:.1f} a second; "
        f"logging took {median(waits):.2f} s (median) and {quantiles(waits, n=20)[-1]:.2f} s (95 %); "
        f"evaluations were current {catching_up:.0f} s later"
    )
    return verdict("  errors", sum(operator.refusals for operator in operators), at_most=0)


def outage(postgres: Postgres) -> bool:
    with Redis() as redis, installation(DATABASE_URL=postgres.new_database(), REDIS_URL=redis.url) as server:
        server.start()
        operator, met = Operator(server.set_up()), True
        operator.test()

        def result_and_next_step() -> float:
            operator.test()
            step = timed(lambda: operator.remote.get(f"campaigns/{operator.campaign}/next-step/"))
            return operator.seconds_to_log[-1] + step

        freeze = partial(redis.process.signal_all, signal.SIGSTOP)
        for state, bring_about in (("up", lambda: None), ("frozen", freeze), ("stopped", redis.stop)):
            bring_about()
            seconds = [result_and_next_step() for _ in range(ROUNDS)]
            label = f"Redis {state}: a result and the next step take {median(seconds):.2f} s; the slowest"
            met &= verdict(label, max(seconds), at_most=1)
        return met


def growth(postgres: Postgres) -> bool:
    met = True
    for database in ("SQLite", "PostgreSQL"):
        with ExitStack() as stack:
            urls = [postgres.new_database() if database == "PostgreSQL" else "" for _ in (SMALL, LARGE)]
            labs = [stack.enter_context(installation(DATABASE_URL=url)) for url in urls]
            operators = [_operator_in(lab, size) for lab, size in zip(labs, (SMALL, LARGE), strict=True)]
            print(f"{database}, median of {ROUNDS}: with {SMALL} campaigns, with {LARGE:,}, and their ratio")
            for action, (small, large) in _in_turns(operators).items():
                label = f"  {action:20} {1000 * small:4.0f} ms {1000 * large:4.0f} ms"
                met &= verdict(label, large / small, at_most=1.5)
            if database == "SQLite":
                _move(labs[-1], postgres)
    return met


def _operator_in(lab: Installation, campaigns: int) -> Operator:
    lab.python("-m", "benchmarks.large_lab", campaigns)
    lab.start()
    remote = lab.client("operator")
    operator = Operator(remote, remote.get("campaigns/", code=MEASURED)["results"][0]["id"])
    assert operator.remote.submit("/login/", username="operator", password=PASSWORD).status_code == 302
    return operator


def _in_turns(operators: list[Operator]) -> dict[str, list[float]]:
    """Taking turns spreads any disturbance over both labs."""
    times: dict[str, dict[Operator, list[float]]] = defaultdict(lambda: defaultdict(list))
    for _ in range(ROUNDS):
        for operator in operators:
            operator.test()
            times[LOGGING][operator].append(operator.seconds_to_log[-1])
            operator.await_evaluation()
        for name, path in PAGES.items():
            for operator in operators:
                page = operator.remote.request("GET", path.format(campaign=operator.campaign), allow_redirects=False)
                assert page.status_code == 200, path
                times[name][operator].append(page.elapsed.total_seconds())
    return {action: [median(each[operator]) for operator in operators] for action, each in times.items()}


def _move(lab: Installation, postgres: Postgres) -> None:
    file = lab.folder / "large.zip"
    with installation(DATABASE_URL=postgres.new_database()) as server:
        for place, command in ((lab, "backup"), (server, "restore")):
            start = time.perf_counter()
            megabytes = int(place.python("-c", _WITH_PEAK_MEMORY, command, file).split()[-1]) / 1024
            print(f"  {command} of the large lab: {time.perf_counter() - start:.0f} s, {megabytes:.0f} MB of memory")
    print(f"  (from SQLite to PostgreSQL, in a file of {file.stat().st_size / 1e6:.0f} MB)")


_WITH_PEAK_MEMORY = """
import resource, sys
from campaigns.cli import main
assert main(sys.argv[1:]) == 0
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""

if __name__ == "__main__":
    parts = {part.__name__: part for part in (crowd, outage, growth)}
    with Postgres() as own_postgres:
        outcomes = [parts[name](own_postgres) for name in sys.argv[1:] or parts]
    sys.exit(0 if all(outcomes) else 1)
