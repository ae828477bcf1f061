"""`runout rig-log FILE`: what a testing machine's file says of its test."""

import argparse
import shlex
from dataclasses import asdict

from analysis import InputError
from analysis.messages import Message, sentences
from campaigns.cli.output import add_output_options, show
from campaigns.riglogs.columns import LOAD_UNITS, suggestion
from campaigns.riglogs.heads import DECIMAL_MARKS
from campaigns.riglogs.log import Mapping
from campaigns.riglogs.reader import NeedsMapping, pieces_of, read_log
from campaigns.riglogs.summary import answer

COLUMNS = {
    "cycles_column": "the counter",
    "load_column": "the load's samples, or each cycle's maximum, or its mean",
    "minimum_column": "each cycle's minimum, beside its maximum",
    "amplitude_column": "each cycle's amplitude, beside its mean",
    "time_column": "the running time, for the frequency; in seconds unless it names its unit",
    "position_column": "the actuator's travel, for the stiffness",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the machine's file; - for standard input")
    add_output_options(parser, plot=True)
    group = parser.add_argument_group("columns, by title or number (Instron WaveMatrix and MTS 793 need none)")
    for name, meaning in COLUMNS.items():
        group.add_argument(_flag(name), default="", metavar="C", help=meaning)
    group.add_argument("--load-unit", default="", metavar="U", help=f"if the file names none: {', '.join(LOAD_UNITS)}")
    group.add_argument("--decimal", default="", choices=list(DECIMAL_MARKS), help="if the numbers do not show it")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    mapping = Mapping(**{name: getattr(args, name) for name in (*COLUMNS, "load_unit", "decimal")})
    try:
        log = read_log(pieces_of(args.file), mapping, insist=True)
    except NeedsMapping as error:
        if error.field == "decimal":
            hint = Message("rig_log.give_decimal", "Add --decimal point or --decimal comma.")
            raise InputError(sentences(str(error), hint)) from None
        needed = {"cycles_column": "C", "load_column": "C", "load_unit": "U"}
        guessed = needed | {name: value for name, value in asdict(suggestion(error.head.columns)).items() if value}
        flags = " ".join(f"{_flag(name)} {shlex.quote(value)}" for name, value in guessed.items())
        raise InputError(sentences(str(error), Message("cli.try_flags", "Try: {flags}", flags=flags))) from None
    show(answer(log), args)


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
