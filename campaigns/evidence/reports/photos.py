"""Typesetting a report that has photos, in a process that ends with it.

typst keeps what it has seen for later documents, so a process that lives on would grow by every report's photos.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from analysis.messages import Message
from campaigns.base.errors import StorageError
from campaigns.base.pictures import Unprintable, printable_picture
from campaigns.evidence.reports.content import Photo
from campaigns.evidence.reports.glyphs import font_folder

MOST_BYTES = 56_000_000
"""Of a report's scaled photos: 260 at their largest. Further ones have only their captions."""
_PROGRAM = "import json, sys, typst; typst.compile(**json.load(sys.stdin))"


def typeset_with_photos(template: Path, photos: Iterable[Photo], options: dict[str, Any]) -> bytes:
    """`options` are typst's. The template finds each photo beside it, and the hashes of those in the input `photos`."""
    try:
        with tempfile.TemporaryDirectory(prefix="runout-") as name:
            folder = shutil.copytree(template.parent, Path(name, "template"), copy_function=shutil.copyfile)
            folder.chmod(0o700)
            inputs = options["sys_inputs"] | {"photos": json.dumps(_write(photos, folder))}
            pdf = folder / "report.pdf"
            places = {"input": folder / template.name, "output": pdf, "root": folder, "font_paths": [font_folder()]}
            subprocess.run(
                [sys.executable, "-P", "-c", _PROGRAM],
                input=json.dumps(options | places | {"sys_inputs": inputs, "ignore_system_fonts": True}, default=str),
                text=True,
                env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
                check=True,
            )
            return pdf.read_bytes()
    except OSError as error:
        raise StorageError(
            Message(
                "file.not_stored", "The file could not be stored ({cause}), so nothing was saved.", cause=error.strerror
            )
        ) from error


def _write(photos: Iterable[Photo], folder: Path) -> list[str]:
    """Any file can be attached under a picture's name, so one that cannot be printed must not stop the report."""
    written, room = [], MOST_BYTES
    for sha256, caption in {photo.sha256: photo.caption for photo in photos}.items():
        name = Message("report.the_photo", "The photo “{caption}”", caption=caption)
        try:
            drawing = printable_picture(sha256, name, field="photos")
        except Unprintable:
            continue
        if (room := room - len(drawing)) < 0:
            break
        (folder / f"{sha256}.svg").write_text(drawing, "ascii")
        written.append(sha256)
    return written
