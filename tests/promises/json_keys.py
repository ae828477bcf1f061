"""The keys that the calculators print with `--json`."""

import io
import json
import tempfile
from contextlib import chdir, redirect_stdout
from pathlib import Path

from campaigns.cli import main
from tests.promises.offers import Offer, key_paths, terms


def describe(lines, files: dict[str, str | bytes]) -> Offer:
    """Run each line in a folder with these files."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for name, content in files.items():
            Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        return {line: terms(has=key_paths(_printed_by(line))) for line in lines}


def _printed_by(line):
    with redirect_stdout(io.StringIO()) as printed:
        status = main([*line.split(), "--json"])
    assert printed.getvalue(), f"`runout {line} --json` printed nothing, and ended with {status}."
    return json.loads(printed.getvalue())
