"""The table that a calculator is given, and the flags that settle what the file leaves open."""

import argparse
from collections.abc import Collection
from pathlib import Path

from analysis import Observation, Outcome
from campaigns.tables.files import read_bytes, read_sheets
from campaigns.tables.numbers import parse_typed


def add_table_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--runout-cycles", type=parse_typed, metavar="N", help="the run-out limit")


def load_observations(
    path: str | Path, args: argparse.Namespace, *, needs: Collection[str] = ("stress", "cycles")
) -> list[Observation]:
    header, *rows = read_sheets(read_bytes(path))[0].rows()
    records = [dict(zip(map(str, header.cells), map(str, row.cells), strict=True)) for row in rows]
    return [
        Observation(
            stress=float(r["stress"]) if r["stress"] else None,
            cycles=float(r["cycles"]) if r["cycles"] else None,
            outcome=Outcome(r["outcome"]),
            specimen=r.get("specimen", ""),
        )
        for r in records
    ]
