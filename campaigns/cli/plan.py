"""`runout plan`: the questions before the first test."""

import argparse
import dataclasses
import inspect
import sys
from collections.abc import Callable
from typing import Any

from analysis.planning import Rates
from analysis.planning.proposals import METHODS
from campaigns.calculators.planning.notches import notches_answer
from campaigns.calculators.planning.proof import proof_answer
from campaigns.calculators.planning.rehearsal import RehearsalRequest, rehearsal_answer
from campaigns.calculators.planning.sizes import precision_answer, sample_size_answer
from campaigns.cli.output import add_output_options, show
from campaigns.presentation import Answer

RATES = {
    "frequency_hz": "the rig's test frequency",
    "hours_per_day": "how long a rig may run each day",
    "handling_hours": "operator time for each specimen",
    "rig_cost_per_hour": "in any one currency",
    "operator_cost_per_hour": "in that currency",
    "specimen_cost": "in that currency",
}


def configure(parser: argparse.ArgumentParser) -> None:
    questions = parser.add_subparsers(metavar="QUESTION", required=True)

    sizes = _question(questions, "sample-size", sample_size_answer, "how many specimens a precision needs")
    sizes.add_argument("--mean-error", type=float, metavar="E", help="relative error of the mean (default: 0.03)")
    sizes.add_argument("--sd-error", type=float, metavar="E", help="of the standard deviation (default: 0.3)")
    _add_scatter_and_risks(sizes)

    bought = _question(questions, "precision", precision_answer, "what a number of specimens buys")
    bought.add_argument("--specimens", type=int, required=True, metavar="N")
    _add_scatter_and_risks(bought)

    notches = _question(questions, "notches", notches_answer, "what bars with several notches save")
    add = notches.add_argument
    add("--notches", type=int, metavar="N", help="on each bar (default: 2)")
    add("--sd-lg", type=float, metavar="S", help="standard deviation of lg N of one notch")
    add("--shape", type=float, metavar="C", help="Weibull shape of one notch, instead of --sd-lg")
    add("--bars", type=int, metavar="N", help="of the test with one notch (default: 20)")
    add("--median-cycles", type=float, metavar="N", help="median life of one notch (default: 5e5)")
    add("--probability", type=float, metavar="P", help="of the life whose error is compared (default: 0.1)")
    add("--notch-cost", type=float, metavar="X", help="what each further notch adds to a bar's price (default: 0)")
    _add_rates(notches)

    add = _question(questions, "proof", proof_answer, "the smallest proof test of a requirement").add_argument
    add("--required-cycles", type=float, required=True, metavar="N", help="the life required at the required stress")
    add("--probability", type=float, metavar="P", help="the share that may break by then (default: 0.1)")
    add("--confidence", type=float, metavar="C", help="default: 0.9")
    add("--assumed-sd-lg", type=float, metavar="S", help="an agreed scatter of lg N, for fewer but longer tests")

    _add_rehearsal(_question(questions, "rehearse", rehearsal_answer, "how plans compare, by simulating them"))


def _add_rehearsal(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=rehearse)
    add = parser.add_argument_group("the assumed material").add_argument
    add("--expected-limit", type=float, required=True, metavar="MPA", help="the median fatigue limit")
    add("--expected-sd", type=float, required=True, metavar="MPA", help="its standard deviation")
    add("--slope", type=float, metavar="K", help="the exponent of the S-N line (default: 8)")
    add("--knee-cycles", type=float, metavar="N", help="where that line meets the limit (default: 3e6)")
    add = parser.add_argument_group("the plans: every method with every number of specimens").add_argument
    add("--methods", nargs="+", choices=METHODS, metavar="M", help=f"of {', '.join(METHODS)} (default: the first two)")
    add("--specimens", type=int, nargs="+", metavar="N", help="default: the method's usual number")
    add("--runout-cycles", type=float, metavar="N", help="default: 1e7; the gear methods keep 3e6")
    add("--step", type=float, metavar="MPA", help="staircase (default: the standard deviation)")
    add("--precision", type=float, metavar="MPA", help="adaptive: stop once the bound is this near the estimate")
    add("--levels", type=float, nargs="+", metavar="MPA", help="sn and gear-full (default: from the material)")
    add("--stress", type=float, metavar="MPA", help="life (default: from the material)")
    add("--tensile-strength", type=float, metavar="MPA", help="gear-standard")
    add("--notches", type=int, metavar="N", help="on each bar (default: 1); all values are of one notch")
    add = parser.add_argument_group("the aim").add_argument
    add("--probability", type=float, metavar="P", help="of failure (default: 0.1; gear-full: 0.01)")
    add("--confidence", type=float, metavar="C", help="of the lower bound (default: 0.9)")
    add("--at-cycles", type=float, metavar="N", help="sn: the life of the wanted strength (default: 1e6)")
    add("--wanted-error", type=float, metavar="X", help="recommend the cheapest plan within this (MPa; life: lg N)")
    add = parser.add_argument_group("the simulation").add_argument
    add("--campaigns", type=int, metavar="N", help="for each plan, up to 100000 (default: 1000; curves: fewer)")
    add("--seed", type=int, metavar="N", help="default: 0")
    _add_rates(parser)


def _question(questions: Any, name: str, answer: Callable[..., Answer], purpose: str) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = questions.add_parser(name, help=purpose, description=f"Find out {purpose}.")
    add_output_options(parser, plot=True)
    parser.set_defaults(run=run, answer=answer)
    return parser


def _add_scatter_and_risks(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--variation", type=float, required=True, metavar="V", help="standard deviation over mean, such as 0.08")
    add("--alpha", type=float, metavar="A", help="two-sided risk of a larger error (default: 0.05)")
    add("--beta", type=float, metavar="B", help="risk of missing a real change (default: 0.1)")
    add("--parameters", type=int, metavar="K", help="of the S-N curve (default: 2)")


def _add_rates(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the lab's rates")
    for field in dataclasses.fields(Rates):
        meaning = f"{RATES[field.name]} (default: {field.default})"
        group.add_argument(f"--{field.name.replace('_', '-')}", type=float, metavar="X", help=meaning)


def run(args: argparse.Namespace) -> None:
    args.rates = Rates(**_given(Rates, args))
    show(args.answer(**_given(args.answer, args)), args)


def rehearse(args: argparse.Namespace) -> None:
    request = RehearsalRequest.of({**_given(RehearsalRequest, args), "rates": _given(Rates, args)})
    show(rehearsal_answer(request, _show_progress if sys.stderr.isatty() else None), args)


def _show_progress(share: float) -> None:
    print(f"{share:4.0%}" if share < 1 else "    ", end="\r", file=sys.stderr, flush=True)


def _given(target: Callable[..., Any], args: argparse.Namespace) -> dict[str, Any]:
    """The flags that were given and that `target` takes, so that its own defaults apply to the rest."""
    values = {name: getattr(args, name, None) for name in inspect.signature(target).parameters}
    return {name: value for name, value in values.items() if value is not None}
