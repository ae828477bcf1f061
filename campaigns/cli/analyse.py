"""`runout analyse METHOD FILE`: evaluate a table of results."""

import argparse
from pathlib import Path
from typing import Any

from analysis import InputError
from analysis.messages import Message, sentences
from campaigns.cli.output import add_output_options, show, write_file
from campaigns.cli.spectrum_input import add_block_options, gassner_options
from campaigns.cli.table_input import add_table_options, load_table, typed_number
from campaigns.evaluators.orders.names import WITH_CURVE, rules_for
from campaigns.tables.designer_files import fe_table, pylife_record
from campaigns.tables.methods import (
    ANALYSES,
    GASSNER,
    OPTION_HELP,
    REQUIREMENT,
    SWITCHES,
    TEXT_OPTIONS,
    TITLES,
    UNCERTAINTY,
    VARIANTS,
    WHOLE_OPTIONS,
    WORDS,
    evaluate_table,
    require_suited,
)

_KINDS: dict[str, dict[str, Any]] = {
    **{name: {"action": "store_true"} for name in SWITCHES},
    **{name: {"type": int, "metavar": "N"} for name in WHOLE_OPTIONS},
    **{name: {"type": typed_number, "metavar": "N"} for name in OPTION_HELP if name.endswith("_cycles")},
    **{name: {"metavar": "NAME"} for name in TEXT_OPTIONS},
    **{name: {"choices": words} for name, words in WORDS.items()},
}
_GROUPS = {"a requirement, for a verdict": REQUIREMENT, "the measurement uncertainty": UNCERTAINTY}
_FILES = {"pylife": pylife_record, "fe_table": fe_table}


def configure(parser: argparse.ArgumentParser) -> None:
    methods = parser.add_subparsers(metavar="METHOD", required=True)
    for method, title in TITLES.items():
        command = methods.add_parser(method, help=title, description=f"{title}.")
        command.add_argument("file", metavar="FILE", help="the results, in test order; - for standard input")
        groups = {names: command.add_argument_group(heading) for heading, names in _GROUPS.items()}
        for name in ANALYSES[method].options:
            if name == "convention":  # It is one of the table's flags.
                continue
            kind = _KINDS.get(name, {"type": float, "metavar": "X"})
            kind = {"choices": list(rules_for(method))} if name == "rule" else kind
            place = next((group for names, group in groups.items() if name in names), command)
            place.add_argument(_flag(name), help=OPTION_HELP[name].replace("%", "%%"), **kind)
        command.add_argument("--notches", type=int, metavar="N", help="each bar has N notches, unless its row says")
        add_output_options(command, plot=True)
        if method in WITH_CURVE:
            add = command.add_argument_group("the curve for the designer").add_argument
            add("--pylife", type=Path, metavar="FILE", help="write pyLife's record, as JSON")
            add("--fe-table", type=Path, metavar="FILE", help="write cycles and stress for finite elements, as CSV")
        if method == GASSNER:
            group = command.add_argument_group("for the damage sum")
            group.add_argument("--spectrum", metavar="FILE", help="the blocks, such as relative_stress,count")
            group.add_argument("--curve-tests", metavar="FILE", help="results of like specimens at constant amplitude")
            add_block_options(group)
        add_table_options(command, factors=method == VARIANTS)
        command.set_defaults(run=run, method=method)


def run(args: argparse.Namespace) -> None:
    method = ANALYSES[args.method]
    args.all_broke |= method.all_broke
    args.convention = args.levels_are
    args.loading = args.loading or ("spectrum" if args.method == GASSNER else None)
    table = load_table(args.file, args, needs=method.needs)
    require_suited(args.method, table)
    more = gassner_options(args, table) if args.method == GASSNER else {}
    try:
        answer = evaluate_table(args.method, table, vars(args), **more)
        files = {path: write(answer.numbers) for name, write in _FILES.items() if (path := getattr(args, name, None))}
    except InputError as error:
        if error.field in (*method.options, "group_by") and getattr(args, error.field) is None:
            hint = Message("cli.give_flag", "Give it with {flag}.", flag=_flag(error.field))
            raise InputError(sentences(str(error), hint), field=error.field) from None
        raise
    for path, content in files.items():
        write_file(path, content)
    show(answer, args)


def _flag(name: str) -> str:
    return "--levels-are" if name == "convention" else f"--{name.replace('_', '-')}"
