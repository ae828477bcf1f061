"""`runout plan`: the questions before the first test."""

import argparse
import inspect
import sys
from collections.abc import Callable, Iterable
from typing import Any

from analysis.planning import Rates
from analysis.procedures import PROCEDURES
from campaigns.calculators.planning import inputs
from campaigns.calculators.planning.notches import notches_answer
from campaigns.calculators.planning.proof import proof_answer
from campaigns.calculators.planning.rehearsal import RehearsalRequest, rehearsal_answer
from campaigns.calculators.planning.sizes import precision_answer, sample_size_answer
from campaigns.calculators.planning.variants import variants_answer
from campaigns.cli.output import add_output_options, show
from campaigns.presentation import Answer


def configure(parser: argparse.ArgumentParser) -> None:
    questions = parser.add_subparsers(metavar="QUESTION", required=True)
    _question(questions, "sample-size", sample_size_answer, inputs.SAMPLE_SIZE, "how many specimens a precision needs")
    _question(questions, "precision", precision_answer, inputs.PRECISION, "what a number of specimens buys")
    notches = _question(questions, "notches", notches_answer, inputs.NOTCHES, "what bars with several notches save")
    _question(questions, "proof", proof_answer, inputs.PROOF, "the smallest proof test of a requirement")
    _question(questions, "variants", variants_answer, inputs.VARIANTS, "how many specimens will show a gain")
    plans = _question(
        questions, "rehearse", rehearsal_answer, inputs.REHEARSAL_BY_PROGRAMS, "how plans compare, by simulating them"
    )
    plans.set_defaults(run=rehearse)
    meaning = f"Of {', '.join(PROCEDURES)}. Default: the first two."
    plans.add_argument("--methods", nargs="+", choices=PROCEDURES, metavar="M", help=meaning)
    for costed in (notches, plans):
        _add_flags(costed.add_argument_group("the lab's rates"), inputs.RATES)


def _question(
    questions: Any, name: str, answer: Callable[..., Answer], declared: Iterable[inputs.Input], purpose: str
) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = questions.add_parser(name, help=purpose, description=f"Find out {purpose}.")
    add_output_options(parser, plot=True)
    parser.set_defaults(run=run, answer=answer)
    _add_flags(parser, declared)
    return parser


def _add_flags(parser: Any, declared: Iterable[inputs.Input]) -> None:
    for given in declared:
        flag = f"--{given.name.replace('_', '-')}"
        if given.choices:
            parser.add_argument(flag, choices=given.choices, help=given.meaning)
            continue
        whole = given.kind in ("whole", "wholes")
        parser.add_argument(
            flag,
            type=int if whole else float,
            nargs="+" if given.most else None,
            required=given.required,
            metavar="N" if whole or given.kind == "cycles" else "X",
            help=given.meaning,
        )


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
