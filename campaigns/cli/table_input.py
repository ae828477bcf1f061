"""The table that a calculator is given, and the flags that settle what the file leaves open."""

import argparse
import math
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from analysis import InputError, Outcome
from analysis.messages import Joined, Message, sentences, translate
from analysis.wording import as_given, number
from campaigns.tables import Choices, Question, ResultsTable, read_results
from campaigns.tables.choices import CONVENTIONS, FAILURE_CYCLES, LOADINGS, NEGATIVE_LEVELS, ROLES, SHAPES, STRAIN_UNITS
from campaigns.tables.delimited import SEPARATORS
from campaigns.tables.files import read_bytes
from campaigns.tables.groups import AND
from campaigns.tables.numbers import parse_typed
from campaigns.tables.problems import BadCells
from campaigns.tables.results import require_one_series
from campaigns.tables.units import CYCLE_UNITS

_TYPED_ANSWERS = {
    "runout_cycles": Message("cli.answer.runout_cycles", "Give it with --runout-cycles N."),
    "skip_rows": Message("cli.answer.skip_rows", "To leave rows out, use --skip-rows."),
    "fill_down": Message("cli.answer.fill_down", "If it is that of the row above, use --fill-down."),
    "outcome_column": Message("cli.answer.outcome_column", "Name the outcome column with --outcome-column."),
}
_LEVEL_FLAGS = ("first", "expected_limit")
_STRESS_FLAGS = (*_LEVEL_FLAGS, "step", "expected_sd", "tensile_strength", "resolution", "min_stress", "max_stress")


def typed_number(text: str) -> float:
    """An argparse type for numbers as people write them: 1e7, 10.000.000, 312,5."""
    try:
        return parse_typed(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(translate(str(error))) from None


def add_file_options(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    """The flags that concern any table."""
    group = parser.add_argument_group("reading the file", "Needed only where Runout asks, or understands it wrongly.")
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook, by name or number")
    group.add_argument("--decimal", choices=("point", "comma"), help="the decimal mark in numbers such as 1.250")
    group.add_argument("--encoding", metavar="NAME", help="of a text file, such as cp1250")
    group.add_argument("--separator", choices=SEPARATORS, help="between the cells of a text file")
    return group


def add_row_options(group: argparse._ArgumentGroup) -> None:
    group.add_argument("--header-row", type=int, metavar="N", help="the row with the titles; 0 if there is none")
    group.add_argument("--skip-rows", metavar="ROWS", help="rows to leave out, such as 7,12-15")


class _AnotherColumn(argparse.Action):
    def __call__(self, parser: object, args: argparse.Namespace, value: object, flag: object = None) -> None:
        args.group_by = AND.join(filter(None, (args.group_by, str(value))))


def add_table_options(parser: argparse.ArgumentParser, *, factors: bool = False) -> None:
    """The flags that concern a table of results. With `factors`, `--group-by` is given once for each."""
    parser.add_argument("--runout-cycles", type=typed_number, metavar="N", help="the run-out limit")
    parser.add_argument("--group", metavar="VALUE", help="keep only this series of a table that holds several")
    if factors:
        parser.add_argument("--group-by", action=_AnotherColumn, metavar="COLUMN", help="a factor's column; repeatable")
    else:
        parser.add_argument("--group-by", metavar="COLUMN", help="the column that names the series; none to pool them")
    group = add_file_options(parser)
    add_row_options(group)
    for role, name in ROLES.items():
        flag = _flag(f"{role}_column")
        group.add_argument(flag, metavar="COLUMN", help=f"the {name}: a letter, a title, or none")
    group.add_argument("--stress-unit", metavar="UNIT", help="such as MPa, ksi, kN or none; stresses become MPa")
    group.add_argument("--cycles-unit", choices=CYCLE_UNITS, help="what the cycles column counts")
    group.add_argument("--strain-unit", choices=STRAIN_UNITS, help="of the strain column; plain is m/m")
    holds = "what the stress column holds, where its title does not say"
    group.add_argument("--levels-are", "--convention", choices=CONVENTIONS, help=holds)
    group.add_argument("--shape", choices=SHAPES, help="a row holds one specimen, or the lives of one level")
    group.add_argument("--fill-down", action="store_true", help="an empty stress is that of the row above")
    group.add_argument("--all-broke", action="store_true", help="a table without outcomes has no run-outs")
    group.add_argument("--one-means", choices=("failure", "runout"), help="the outcome written as 1, yes or true")
    group.add_argument("--blank-means", choices=[o.value for o in Outcome], help="the outcome of an empty cell")
    group.add_argument("--outcome-word", action="append", metavar="WORD=OUTCOME", help="a word of your own; repeatable")
    group.add_argument(
        "--failure-cycles", choices=FAILURE_CYCLES, help="a failure with one count broke at it, or before"
    )
    group.add_argument("--negative-levels", choices=NEGATIVE_LEVELS, help="a size, or the cycle's end nearer to zero")
    group.add_argument("--loading", choices=LOADINGS, help="the tests ran at constant amplitude, or under a spectrum")


@contextmanager
def naming_flags() -> Iterator[None]:
    """Turn the reader's question into a refusal that names the flag which answers it."""
    try:
        yield
    except Question as question:
        raise InputError(Joined("\n", map(_told, (question, *question.further))), field=question.field) from None


def _told(stop: InputError) -> str:
    if not isinstance(stop, Question):
        return str(stop)
    others = (
        Message(
            "cli.or_use",
            "Or use {flag} ({meaning}).",
            flag=f"{_flag(name)} {value}".removesuffix(" true"),
            meaning=meaning,
        )
        for name, value, meaning in stop.others
    )
    return sentences(str(stop), _how_to_answer(stop), *others)


def _how_to_answer(question: Question) -> str:
    flag = _flag(question.field)
    if not question.answers or question.field in ("fill_down", "runout_cycles"):
        return _TYPED_ANSWERS.get(question.field, Message("cli.settle_with", "Settle it with {flag}.", flag=flag))
    lines: list[str] = [Message("cli.settle_with_one_of", "Settle it with one of:")]
    for value, meaning in list(question.answers.items())[:20]:
        word = value if value.replace("=", "").isalnum() else f'"{value}"'
        lines.append(
            Joined(
                "  ",
                [
                    f"  {flag} {word}",
                    Message("cli.meaning", "({meaning})", meaning=meaning) if meaning != value else "",
                ],
            )
        )
    if question.field in ("blank_means", "outcome_word", "negative_levels"):
        lines.append(_TYPED_ANSWERS["skip_rows"])
    return Joined("\n", lines)


def read_table(path: str | Path, args: argparse.Namespace, *, needs: Collection[str]) -> ResultsTable:
    with naming_flags():
        try:
            return read_results(read_bytes(path), Choices.from_values(vars(args)), needs=needs)
        except BadCells as error:
            raise InputError(Joined("\n", [str(error), _TYPED_ANSWERS["skip_rows"]]), field=error.field) from None


def load_table(
    path: str | Path, args: argparse.Namespace, *, needs: Collection[str] = ("stress", "cycles")
) -> ResultsTable:
    """The results in a file, or on standard input for "-". What deserves a second look goes to standard error."""
    table = read_table(path, args, needs=needs)
    if not hasattr(args, "method"):  # Only an evaluation can show groups side by side.
        with naming_flags():
            require_one_series(table)
    for warning in (*table.warnings, *how_to_group(table), *_check_flag_units(table, args)):
        print("runout:", translate(Message("cli.warning", "warning: {warning}", warning=warning)), file=sys.stderr)
    return table


def how_to_group(table: ResultsTable) -> list[str]:
    return [
        Message(
            "cli.how_to_group",
            "Use --group-by {letter} to evaluate them side by side, and add --group VALUE to keep one.",
            letter=split.letter,
        )
        for split in table.splits[:1]
        if not table.grouping
    ]


def _check_flag_units(table: ResultsTable, args: argparse.Namespace) -> list[str]:
    """A file's ksi become MPa, but a flag does not: refuse one that is plainly in the file's unit, warn of the rest."""
    unit, levels = table.converted_from, [o.stress for o in table.observations if o.stress]
    given = {name: v for name, v in vars(args).items() if name in _STRESS_FLAGS and isinstance(v, float) and v > 0}
    if not (unit and levels and given):
        return []
    usual = median(levels)
    for name, value in given.items():
        converted = value * unit.factor
        if name in _LEVEL_FLAGS and abs(math.log(converted / usual)) < abs(math.log(value / usual)):
            problem = Message(
                "cli.flag_in_file_unit",
                "The file's stresses are converted from {unit} to MPa, and flags are in MPa too: for {value} {unit}, "
                "give {flag} {converted}.",
                unit=unit.name,
                value=as_given(value),
                flag=_flag(name),
                converted=number(converted, 6),
            )
            raise InputError(problem, field=name)
    return [
        Message(
            "cli.check_flag_units",
            "The file's stresses are converted from {unit} to MPa, and flags are in MPa too: check {flags}.",
            unit=unit.name,
            flags=Joined(", ", map(_flag, given)),
        )
    ]


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
