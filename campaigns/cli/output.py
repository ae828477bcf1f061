"""What the calculators print: a readable summary, or one JSON object, and a chart on request."""

import argparse
import json
from pathlib import Path
from typing import Any

from analysis import InputError
from analysis.messages import Message
from campaigns.presentation import Answer, Summary
from campaigns.presentation.text import as_text


def add_output_options(parser: argparse.ArgumentParser, *, plot: bool = False) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--language", metavar="CODE", help="of the text and the chart: de, cs, pl or ru; JSON stays")
    if plot:
        parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the main chart to an .svg or .png file")


def print_json(value: dict[str, Any]) -> None:
    print(json.dumps(value, allow_nan=False, indent=2))


def show(answer: Answer, args: argparse.Namespace) -> None:
    if getattr(args, "plot", None):
        _plot(answer.summary, args.plot)
    if args.json:
        print_json(answer.numbers)
    else:
        print(as_text(answer.summary))


def _plot(summary: Summary, path: Path) -> None:
    from campaigns.presentation.drawing import draw  # matplotlib takes half a second to load

    suffix = path.suffix.lower()
    if suffix not in (".svg", ".png"):
        raise InputError(Message("cli.plot_format", "--plot writes .svg or .png, not {name}.", name=repr(path.name)))
    if not summary.all_charts:
        raise InputError(Message("cli.nothing_to_plot", "There is nothing to plot in these data; leave out --plot."))
    write_file(path, draw(summary.all_charts[0], "svg" if suffix == ".svg" else "png"))


def write_file(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(
            Message("cli.cannot_write", "Cannot write {path}: {reason}.", path=path, reason=error.strerror)
        ) from error
