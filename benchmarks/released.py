"""Release 1.1.0 beside today's code. Its source comes from the checkout's history, and runs on today's libraries."""

import io
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tests.support.installation import Installation
from tests.support.servers import ROOT

RELEASE, COMMIT = "1.1.0", "aa9bbd6"


@contextmanager
def released_source() -> Iterator[Path]:
    archive = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        raise SystemExit(f"Release {RELEASE} is taken from git's history: {archive.stderr.decode().strip()}")
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)  # From Python 3.11.4 on.
        files.extractall(folder)
        yield Path(folder)


@contextmanager
def installation(source: Path = ROOT, **variables: str) -> Iterator[Installation]:
    """A lab in a temporary folder, whose processes run the code in `source`."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Installation(Path(folder), source, **variables) as lab,
    ):
        found = lab.python("-c", "import campaigns; print(campaigns.__file__)").strip()
        assert Path(found).is_relative_to(source), f"{found} hides the code in {source}."
        yield lab
