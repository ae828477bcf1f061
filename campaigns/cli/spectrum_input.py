"""The two files that calculations with a spectrum share: its table of blocks, and the tests of an S-N curve."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from analysis import InputError
from analysis.messages import Message
from analysis.plain import plain
from analysis.spectra.spectrum import Spectrum
from campaigns.cli.table_input import load_table, naming_flags
from campaigns.evaluators.spectra.curve_tests import OTHER_RATIO, CurveTests, convention_factor, unit_factor
from campaigns.tables import Choices, ResultsTable
from campaigns.tables.files import read_bytes
from campaigns.tables.methods import CONSTANT_ONLY
from campaigns.tables.spectra import read_spectrum


def add_block_options(parser: argparse.ArgumentParser | argparse._ArgumentGroup, *, means: bool = False) -> None:
    parser.add_argument("--level-column", metavar="COLUMN", help="the spectrum's amplitudes or ranges")
    parser.add_argument("--block-count-column", metavar="COLUMN", help="the spectrum's counts")
    if means:
        parser.add_argument("--mean-column", metavar="COLUMN", help="the spectrum's means, or none")


def load_spectrum(path: str, choices: Choices) -> Spectrum:
    with naming_flags():
        return replace(read_spectrum(read_bytes(path), choices)[0], name=Path(path).name)


def load_curve_tests(path: str, **reading: Any) -> tuple[CurveTests, ResultsTable]:
    """In the file's own levels."""
    try:
        table = load_table(path, argparse.Namespace(**reading))
        if table.under_spectrum:
            raise InputError(CONSTANT_ONLY)
    except InputError as error:
        raise InputError(Message("cli.in_curve_tests", "In --curve-tests: {problem}", problem=error)) from None
    return CurveTests(Path(path).name, table.observations, reading.get("runout_cycles")), table


def to_amplitudes(table: ResultsTable, stress_ratio: float | None = None) -> float:
    return convention_factor(table.convention, ratio_of(table, stress_ratio), "stress_ratio")


def ratio_of(table: ResultsTable, given: float | None = None) -> float | None:
    """The one stress ratio of a file's rows, or else the given one."""
    ratios = {test.stress_ratio for test in table.observations} - {None}
    if len(ratios) > 1:
        raise InputError(Message("spectrum.several_ratios", "The tests have several stress ratios. Keep one."))
    return ratios.pop() if ratios else given


def gassner_options(args: argparse.Namespace, table: ResultsTable) -> dict[str, Any]:
    """The spectrum, and the curve's tests on the scale of the spectrum tests in `table`."""
    options: dict[str, Any] = {}
    if args.spectrum:
        named = {"level": args.level_column, "block_count": args.block_count_column}
        choices = Choices(decimal=args.decimal, columns={role: name for role, name in named.items() if name})
        options["spectrum"] = plain(load_spectrum(args.spectrum, choices))
    if args.curve_tests:
        tests, own = load_curve_tests(args.curve_tests, decimal=args.decimal, all_broke=args.all_broke)
        ratio = ratio_of(table, args.stress_ratio)
        if ratio is not None and ratio_of(own, ratio) != ratio:
            raise InputError(OTHER_RATIO)
        factor = 1 / unit_factor(table.unit, own.unit, "curve_tests")
        if table.convention and own.convention not in ("", table.convention):
            factor *= to_amplitudes(own, ratio) / to_amplitudes(table, ratio)
        options["curve_tests"] = plain(tests.times(factor))
    return options
