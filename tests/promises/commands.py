"""The commands, flags and positionals of `runout`."""

import argparse
from unittest import mock

from campaigns.cli import main
from tests.promises.offers import Offer, terms


class _Built(Exception):
    pass


def parser_for(arguments):
    """The parser that `main` builds for these arguments. Nothing is run."""

    def hand_over(parser, *_):
        raise _Built(parser)

    with mock.patch.object(argparse.ArgumentParser, "parse_args", hand_over):
        try:
            main(arguments)
        except _Built as built:
            return built.args[0]
    raise AssertionError("runout did not parse its arguments.")


def describe() -> Offer:
    root = parser_for([])
    offer = {"runout": _terms_of(root)}
    for name in _subcommands(root):
        offer |= _with_subcommands(f"runout {name}", _subcommands(parser_for([name]))[name])
    return offer


def _with_subcommands(line, parser):
    offer = {line: _terms_of(parser)}
    for name, subcommand in _subcommands(parser).items():
        offer |= _with_subcommands(f"{line} {name}", subcommand)
    return offer


def _subcommands(parser):
    return next((action.choices for action in parser._actions if isinstance(action, argparse._SubParsersAction)), {})


def _terms_of(parser):
    has, order, needs = [], [], []
    for action in parser._actions:
        names = action.option_strings or [action.metavar or action.dest]
        (has if action.option_strings else order).extend(names)
        has += [f"{name}={choice}" for name in names for choice in action.choices or ()]
        if action.option_strings:
            has += [f"{name} with {count}" for name in names for count in _counts(action.nargs)]
        if action.required:
            needs.append(names[0])
    return terms(has=has, order=order, needs=needs)


def _counts(nargs):
    """How many values a flag can take, so that one which takes more than before still passes."""
    return {None: [1], "?": [0, 1], "+": [1, 2, "many"], "*": [0, 1, 2, "many"]}.get(nargs, [nargs])
