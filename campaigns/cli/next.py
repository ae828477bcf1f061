"""`runout next`: the next level of a campaign that is kept in a file."""

import argparse
import dataclasses
from typing import Any

from analysis import InputError, procedures
from analysis.errors import require_positive
from analysis.messages import Message
from analysis.plain import plain
from campaigns.cli.output import add_output_options, show
from campaigns.cli.table_input import add_table_options, load_table
from campaigns.evaluators.limit.records import runout_caveats
from campaigns.presentation import Answer, Summary

GEAR_CONSTANTS = {
    "first_fraction": "test 1 runs at this share of the tensile strength",
    "second_step": "MPa between tests 1 and 2",
    "short_life": "test 2 goes down after a life under this",
    "long_life": "a life above this gives test 3 the long-life factor",
    "long_life_factor": "test 3 over the lower of the first two levels, after a long life",
    "short_life_factor": "the same after a short life",
    "drop": "MPa down while nothing has run out",
    "rise_factor": "the factor up while nothing has broken",
    "bracket_width": "MPa from the highest run-out to the lowest failure that end the search",
    "shortest_life": "the S-N line is filled from this life",
}
_STATIONS = "how many tests run at once (default: 1)"
_RUNNING = "the levels of the tests that are still open"


def configure(parser: argparse.ArgumentParser) -> None:
    methods = parser.add_subparsers(metavar="METHOD", required=True)

    add = _method(methods, "staircase", procedures.Staircase, "one step down after a failure, one up after a run-out")
    add("--first", type=float, required=True, metavar="MPA", help="the first level: the expected fatigue limit")
    add("--step", type=float, metavar="MPA", help="the step as a difference")
    add("--ratio", type=float, metavar="Q", help="the step as a factor, such as 1.05")
    add("--expected-sd", type=float, metavar="MPA", help="warn if the step does not suit this standard deviation")
    add("--specimens", type=int, metavar="N", help="end after this many valid results (default: never)")
    add("--stations", type=int, metavar="N", help=_STATIONS)
    add("--running", type=float, nargs="+", metavar="MPA", help=_RUNNING)

    add = _method(
        methods, "gear", procedures.StandardGear, "the standard gear method, for the 50 %% tooth-root strength"
    )
    add("--tensile-strength", type=float, required=True, metavar="MPA")
    add("--specimens", type=int, metavar="N", help="default: 15")
    for name, meaning in GEAR_CONSTANTS.items():
        default = getattr(procedures.StandardGear, name)
        add(f"--{name.replace('_', '-')}", type=float, metavar="X", help=f"{meaning} (default: {default:g})")

    add = _method(methods, "adaptive", procedures.Adaptive, "the level that tells most about the design strength")
    add("--expected-limit", type=float, required=True, metavar="MPA", help="a guess of the 50 %% strength")
    add("--expected-sd", type=float, required=True, metavar="MPA", help="a guess of its standard deviation")
    add("--probability", type=float, metavar="P", help="failure probability of the design strength (default: 0.1)")
    add("--specimens", type=int, metavar="N", help="end after this many valid results (default: 15)")
    add("--stations", type=int, metavar="N", help=_STATIONS)
    add("--running", type=float, nargs="+", metavar="MPA", help=_RUNNING)

    add = _method(methods, "whole-curve", procedures.WholeCurve, "the level that sharpens the whole design curve most")
    add("--expected-limit", type=float, required=True, metavar="MPA", help="a guess of the 50 %% fatigue limit")
    add(
        "--lives", type=float, nargs="+", metavar="N", help="that matter (default: 1e5, 1e6 and the run-out limit, 1e7)"
    )
    add("--probability", type=float, metavar="P", help="failure probability of the design curve (default: 0.1)")
    add("--confidence", type=float, metavar="C", help="of its lower bound (default: 0.9)")
    add("--precision", type=float, metavar="SHARE", help="end once the bound is this near at each life, such as 0.05")
    add("--specimens", type=int, metavar="N", help="end after this many valid results (default: 15)")
    add("--running", type=float, nargs="+", metavar="MPA", help=_RUNNING)


def _method(methods: Any, name: str, procedure: type[procedures.Procedure], purpose: str) -> Any:
    parser = methods.add_parser(name, help=purpose, description=f"Advise the next test: {purpose.replace('%%', '%')}.")
    parser.add_argument("file", metavar="FILE", help="the results so far, in test order; - reads standard input")
    rig = parser.add_argument_group("what the rig can set")
    rig.add_argument("--resolution", type=float, metavar="MPA", help="levels are multiples of this")
    rig.add_argument("--min-stress", type=float, metavar="MPA")
    rig.add_argument("--max-stress", type=float, metavar="MPA")
    add_table_options(parser)
    add_output_options(parser)
    parser.set_defaults(run=run, procedure=procedure)
    return parser.add_argument


def run(args: argparse.Namespace) -> None:
    kind = args.procedure
    given = {field.name: getattr(args, field.name, None) for field in dataclasses.fields(kind)}
    procedure = kind(**{name: value for name, value in given.items() if value is not None})
    with_lives = procedure.needs_lives
    if with_lives:  # Its limit holds without the flag, also for a run-out whose cycles were left empty.
        args.runout_cycles = procedure.runout_cycles
    table = load_table(args.file, args, needs=("stress", "cycles") if with_lives else ("stress",))
    if procedure.tests_pairs and table.unit != "MPa":
        raise InputError(
            Message(
                "advice.gear_needs_stress",
                "The gear method steps in MPa of root stress, but the file's levels are in {unit}. Give the root "
                "stress; `runout gear-torque` shows the torque for each.",
                unit=table.unit,
            ),
            field="file",
        )
    procedure = dataclasses.replace(procedure, unit=table.unit)
    running = getattr(args, "running", None) or ()
    for level in running:
        require_positive(running=level)
    advice = procedure.advise(table.observations, running)
    headline = (
        Message("advice.test_next", "Test the next specimen at {stress}.", stress=procedure.in_unit(advice.stress))
        if advice.stress
        else Message("advice.none_needed", "No further test is needed.")
        if advice.complete
        else Message("advice.none_now", "No test can start now.")
    )
    warnings = [*advice.warnings, *procedure.plan_warnings, *runout_caveats(table.observations, args.runout_cycles)]
    numbers = plain(advice) | {"unit": table.unit, "complete": advice.complete, "warnings": warnings}
    show(Answer(numbers, Summary(headline, advice.reason, caveats=warnings)), args)
