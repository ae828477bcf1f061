"""Every page with 2,000 campaigns against 20: `python -m benchmarks.pages [SQLite] [PostgreSQL]`.

The pages come from the URL list. The two labs take turns, and each page's best time counts. It exits 1 if a page takes
over 1.5 times as long in the large lab. Times are elapsed times, so the machine should be quiet.
"""

import json
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from benchmarks.released import RELEASE, installation, released_source
from benchmarks.timing import duration, verdict
from tests.support.installation import Installation
from tests.support.servers import ROOT, Postgres

SIZES = (20, 2000)
MOST = 1.5
ROUNDS, ROUNDS_IN_DOUBT = 3, 12
SLOWEST_SHOWN = 8
HERE = Path(__file__).parent
Pages = dict[str, Sequence[str]]


class Reader:
    """A process that has a lab open."""

    def __init__(self, process: "subprocess.Popen[str]", pages: Pages) -> None:
        self.process, self.pages = process, pages

    def seconds(self, page: str) -> float:
        assert self.process.stdout
        print(*self.pages[page], file=self.process.stdin, flush=True)
        status, seconds = self.process.stdout.readline().split()
        assert status in ("200", "302", "404", "405"), f"{page} answered {status}."
        return float(seconds)


@contextmanager
def reader(lab: Installation, pages: Pages) -> Iterator[Reader]:
    command = [sys.executable, "-P", str(HERE / "page_timer.py")]
    with subprocess.Popen(
        command, env=lab.variables, cwd=lab.folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:
        yield Reader(process, pages)


def best_times(readers: Sequence[Reader], page: str) -> list[float]:
    """The first round fills the caches. A quick page that is near the limit gets more, and a very slow one none."""
    rounds: list[list[float]] = []
    while True:
        rounds.append([one.seconds(page) for one in readers])
        small, large = map(min, zip(*rounds, strict=True))
        if large > 5 or len(rounds) >= (ROUNDS_IN_DOUBT if large > 1.3 * small and large < 0.3 else ROUNDS):
            return [small, large]


def compare(database: str, today: Sequence[Reader], released: Sequence[Reader]) -> bool:
    times = {page: best_times(today, page) for page in today[0].pages}
    ratios = {page: large / small for page, (small, large) in times.items()}
    print(f"{database}: with {SIZES[0]} campaigns, with {SIZES[1]:,}, and their ratio")
    met = True
    for group in ("pages", "searches", "evidence archives"):
        own = sorted((page for page in ratios if _group(page) == group), key=ratios.__getitem__, reverse=True)
        for page in own[: max(SLOWEST_SHOWN, sum(ratios[page] > MOST for page in own))]:
            print(_row(page, *times[page]))
        if group != "evidence archives":  # They are no pages, and must go through the lab's whole history.
            met &= verdict(f"The largest ratio of {len(own)} {group}", ratios[own[0]], at_most=MOST)
    for page in released[0].pages if released else ():
        print(_row(f"{page}, release {RELEASE}", *best_times(released, page)))
        print(_row(f"{page}, today", *times[page]))
    return met


def _group(page: str) -> str:
    return "searches" if page.startswith("search in") else "evidence archives" if "-evidence" in page else "pages"


def _row(label: str, small: float, large: float) -> str:
    return f"  {label:50} {duration(small):>8} {duration(large):>8} {large / small:6.2f}"


def filled(lab: Installation, campaigns: int) -> Pages:
    return json.loads(lab.python("-c", f"from benchmarks.pages import fill; fill({campaigns})").splitlines()[-1])


def fill(campaigns: int) -> None:
    """In the lab's own process: one record of every kind, and the archive beside them."""
    from campaigns.base.startup import load_django

    load_django()
    from benchmarks import large_lab
    from campaigns.server.starting import bring_up_to_date
    from tests.support.every_page import pages
    from tests.web.test_access import arguments, make_lab

    bring_up_to_date()
    lab = make_lab()
    targets = arguments(lab)
    print(json.dumps(pages(large_lab.fill(lab, campaigns), targets)))


def filled_by_the_release(lab: Installation, campaigns: int) -> Pages:
    lab.python("-P", HERE / "large_lab.py", campaigns)
    [(pk,)] = lab.sql("SELECT id FROM campaigns_campaign WHERE code = 'COMPLETED'")
    return {"campaign": ("manager", f"/campaigns/{pk}/"), "review": ("manager", "/history/review/")}


def measure(database: str) -> bool:
    with ExitStack() as stack:
        postgres = stack.enter_context(Postgres()) if database == "PostgreSQL" else None
        readers = []
        for source, fill_lab in ((ROOT, filled), (stack.enter_context(released_source()), filled_by_the_release)):
            for size in SIZES:
                lab = stack.enter_context(
                    installation(source, DATABASE_URL=postgres.new_database() if postgres else "")
                )
                readers.append(stack.enter_context(reader(lab, fill_lab(lab, size))))
        return compare(database, readers[:2], readers[2:])


if __name__ == "__main__":
    outcomes = [measure(database) for database in sys.argv[1:] or ("SQLite", "PostgreSQL")]
    sys.exit(0 if all(outcomes) else 1)
