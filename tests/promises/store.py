"""The folder of each recorded release. It is written once, and never edited."""

import json
from pathlib import Path

FOLDER = Path(__file__).parent / "releases"
RELEASES = sorted(folder.name for folder in FOLDER.iterdir() if folder.is_dir()) if FOLDER.exists() else []


def read(release, part):
    return json.loads((FOLDER / release / f"{part}.json").read_text(encoding="utf-8"))


def write(folder, part, entries):
    """One entry on each line, so that two releases can be compared with diff."""
    lines = [f"{json.dumps(name)}: {json.dumps(entries[name], separators=(',', ':'))}" for name in sorted(entries)]
    (folder / f"{part}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8", newline="\n")
