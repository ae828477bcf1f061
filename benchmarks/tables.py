"""The reader's time and memory against the number of rows, against a peer, and at its limits.

python -m benchmarks.tables
"""

import csv
import io
import random
import sys
import tracemalloc
import zipfile
from collections.abc import Callable
from functools import partial

import openpyxl

from analysis import InputError, Observation, Outcome
from benchmarks.timing import duration, seconds, verdict
from campaigns.tables import read_results
from campaigns.tables.writing import xlsx_bytes

SMALL, LARGE = 5_000, 50_000


def results(size: int) -> list[tuple[str, float, int, str]]:
    draw = random.Random(1)
    return [
        (f"A-{n}", draw.randrange(600, 900) / 2, draw.randrange(10**4, 10**7), draw.choice(("failure", "runout")))
        for n in range(size)
    ]


def clean_csv(size: int) -> bytes:
    return "\n".join(["specimen,stress,cycles,outcome", *(",".join(map(str, row)) for row in results(size))]).encode()


def german_csv(size: int) -> bytes:
    swap, marks = str.maketrans(",.", ".,"), {"failure": "x;", "runout": ";x"}
    lines = (f"{code};{stress};{cycles:,};{marks[end]}".translate(swap) for code, stress, cycles, end in results(size))
    return "\r\n".join(["Prüfling;Last [MPa];Lastspielzahl;Bruch;kein Bruch", *lines]).encode("cp1252")


def workbook(size: int) -> bytes:
    return xlsx_bytes({"Results": [("specimen", "stress", "cycles", "outcome"), *results(size)]})


def plain_csv_reader(data: bytes) -> list[Observation]:
    """The least that reads a clean table, with no detection at all."""
    rows = list(csv.reader(io.StringIO(data.decode())))[1:]
    return [
        Observation(float(stress), float(cycles), Outcome(end), specimen=code) for code, stress, cycles, end in rows
    ]


def openpyxl_reader(data: bytes) -> list[object]:
    return list(openpyxl.load_workbook(io.BytesIO(data), read_only=True)["Results"].values)


def peak_bytes(data: bytes) -> int:
    """Of Python's own allocations."""
    tracemalloc.start()
    read_results(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def bomb() -> bytes:
    file = io.BytesIO(workbook(1))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as package:
        package.writestr("xl/filler.xml", bytes(200 * 2**20))
    return file.getvalue()


def far_corner() -> bytes:
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.worksheets[0]["A1"] = book.worksheets[0]["XFD1048576"] = 1
    book.save(file)
    return file.getvalue()


def refuse(data: bytes) -> None:
    try:
        read_results(data)
    except InputError as error:
        if "limit" in str(error):
            return
    raise AssertionError("The file was not refused for its size.")


def timed(reader: Callable[[bytes], object], data: bytes) -> float:
    return seconds(partial(reader, data), rounds=2)


def main() -> int:
    met, full = [], {}
    for name, make in {"clean CSV": clean_csv, "German CSV": german_csv, "xlsx": workbook}.items():
        small, large = make(SMALL), make(LARGE)
        full[name], peak = timed(read_results, large), peak_bytes(large)
        print(f"{name}, {LARGE} rows: {duration(full[name])}, {peak / 2**20:.0f} MB")
        met.append(verdict("  time for 10 times the rows", full[name] / timed(read_results, small), at_most=15))
        met.append(verdict("  memory for 10 times the rows", peak / peak_bytes(small), at_most=12))
    bare = timed(plain_csv_reader, clean_csv(LARGE))
    met.append(verdict("clean CSV over the csv module with no checks", full["clean CSV"] / bare, at_most=10))
    met.append(
        verdict(
            "xlsx over openpyxl's read-only mode", full["xlsx"] / timed(openpyxl_reader, workbook(LARGE)), at_most=1
        )
    )
    for name, data in {"300,000 rows": clean_csv(300_000), "zip bomb": bomb(), "far corner": far_corner()}.items():
        spent = timed(refuse, data)
        met.append(
            verdict(f"refusing {name} ({duration(spent)}) over a full read", spent / full["clean CSV"], at_most=0.5)
        )
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
