"""The site under load, with real processes on loopback: `python -m benchmarks.load [crowd] [outage] [growth] [heavy]`.

crowd    10 operators at once on SQLite: no error, nothing lost (`benchmarks.operators` has 50 on PostgreSQL)
outage   with Redis stopped, and with Redis frozen: a result and the next step within a second
growth   a lab of 2,000 campaigns and 100,000 results against one of 20, in turns: at most 1.5 times as long
heavy    logging a result beside ten large `analyse` calls: at most 5 times its idle time, and /health/ answers

It exits 1 if one of these is missed. Times are wall-clock times over HTTP, so the machine should be quiet.
"""

import random
import signal
import sys
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from statistics import median

from requests import Response

from benchmarks.large_lab import MEASURED
from benchmarks.operators import crowd_at
from benchmarks.released import installation
from benchmarks.timing import verdict
from tests.support.installation import Installation
from tests.support.remote import PASSWORD, Operator, Remote
from tests.support.servers import Postgres, Redis

ROUNDS = 21
SMALL, LARGE = 20, 2000
PAGES = {
    "operator's page": "/campaigns/{campaign}/step/",
    "dashboard": "/",
    "lab's history": "/history/",
    "campaign's history": "/campaigns/{campaign}/history/",
}
LOGGING = "logging a result"


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def crowd(_: Postgres) -> bool:
    with installation() as pc:
        pc.start()
        crowd_at(pc, "SQLite", 10)  # It raises if anything is refused or lost.
    return True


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


def heavy(_: Postgres) -> bool:
    """Each caller has a token of its own, so that every helper is busy, and sends again whatever the answer."""
    table, stop, statuses = _large_table(), threading.Event(), Counter[int]()

    def send(caller: Remote, text: str) -> Response:
        return caller.request("POST", "/api/v1/analyse/sn/", files={"file": ("results.csv", text)})

    def analyse(caller: Remote) -> None:
        while not stop.is_set():
            answer = send(caller, table)
            statuses[answer.status_code] += 1
            stop.wait(int(answer.headers.get("Retry-After", 0)))

    def measure() -> tuple[list[float], list[float]]:
        health = []
        for _ in range(ROUNDS):
            operator.test()
            health.append(timed(operator.remote.health))
            time.sleep(0.5)
        return operator.seconds_to_log[-ROUNDS:], health

    with installation() as pc, ThreadPoolExecutor(10) as pool:
        pc.start()
        remote = pc.set_up()
        tokens = [remote.post("tokens/", name=f"Script {n}", present_password=PASSWORD) for n in range(10)]
        callers = [Remote(pc.address, token["secret"]) for token in tokens]
        operator = Operator(remote)
        operator.test()
        operator.await_evaluation()
        small = "\n".join(table.splitlines()[:30])
        assert all(answer.ok for answer in pool.map(send, callers[:4], [small] * 4))  # Now the helpers have started.
        idle = median(measure()[0])
        calls = [pool.submit(analyse, caller) for caller in callers]
        try:
            time.sleep(1)
            busy, health = measure()
            assert not any(call.done() for call in calls)
        finally:
            stop.set()
            pc.processes["web"].kill()  # Nobody waits for the calls that are left.
    print(f"Ten callers, each with 50,000 rows, were answered meanwhile: {dict(statuses)}")
    label = f"Logging: {1000 * idle:.0f} ms idle, {1000 * median(busy):.0f} ms beside them"
    label += f" (the slowest {1000 * max(busy):.0f} ms); the ratio of the medians"
    met = verdict(label, median(busy) / idle, at_most=5)
    return verdict("/health/, the slowest, s", max(health), at_most=1) and met and statuses.keys() - {200} == {429}


def _large_table() -> str:
    chance, rows = random.Random(1), ["stress,cycles,outcome"]
    for _ in range(50_000):
        stress = chance.randrange(300, 500, 10)
        life = round(2e6 * (stress / 300) ** -7 * 10 ** chance.gauss(0, 0.25))
        rows.append(f"{stress},{min(life, 3_000_000)},{'failure' if life < 3_000_000 else 'runout'}")
    return "\n".join(rows)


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
    parts = {part.__name__: part for part in (crowd, outage, growth, heavy)}
    with Postgres() as own_postgres:
        outcomes = [parts[name](own_postgres) for name in sys.argv[1:] or parts]
    sys.exit(0 if all(outcomes) else 1)
