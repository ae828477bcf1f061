"""Which files of a folder are logs, and how long ago each was written to."""

import os
import re
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path

PATTERNS = ("*.csv", "*.dat", "*.txt", "*.tsv", "*.asc", "*.log")

_WAVEMATRIX = (".steps.trends.csv", ".steps.tracking.csv", ".stop.csv")
"""One test's files, the most useful first."""
_WAVEMATRIX_ENDING = re.compile(f"(?:{'|'.join(map(re.escape, _WAVEMATRIX))})$")


@dataclass(frozen=True)
class _Seen:
    size: int
    modified: float
    written_at: float


class Folder:
    """With its subfolders. Windows may not renew the time of an open file, so a change of size counts as well."""

    def __init__(self, path: Path, patterns: Sequence[str] = PATTERNS) -> None:
        self.path, self._patterns = path, [pattern.lower() for pattern in patterns]
        self._seen: dict[Path, _Seen] = {}
        self.faults: dict[Path, OSError] = {}
        """What the last look could not get at: this folder, a subfolder or a log. A share may drop at any moment."""

    def idle_seconds(self) -> dict[Path, float]:
        """Of each log, the one written last first."""
        now, before, self._seen = time.time(), self._seen, {}
        self.faults = {}
        for path in self._logs():
            try:
                stat, earlier = path.stat(), before.get(path)
            except OSError as error:
                self._note_fault(error, path)
            else:
                if earlier and (earlier.size, earlier.modified) == (stat.st_size, stat.st_mtime):
                    self._seen[path] = earlier
                else:
                    self._seen[path] = _Seen(stat.st_size, stat.st_mtime, now if earlier else min(stat.st_mtime, now))
        idle = {path: max(now - seen.written_at, 0) for path, seen in self._seen.items()}
        return dict(sorted(idle.items(), key=lambda item: item[1]))

    def _note_fault(self, error: OSError, place: str | Path | None) -> None:
        path = Path(place or self.path)
        if path == self.path or not isinstance(error, FileNotFoundError):  # Else it was just moved or deleted.
            self.faults[path] = error

    def _logs(self) -> Iterator[Path]:
        for place, _, names in os.walk(self.path, onerror=lambda error: self._note_fault(error, error.filename)):
            found = {name.lower(): name for name in names if any(fnmatch(name.lower(), p) for p in self._patterns)}
            for lower, name in found.items():
                ending = _WAVEMATRIX_ENDING.search(lower)
                better = _WAVEMATRIX[: _WAVEMATRIX.index(ending[0])] if ending else ()
                if not any(_WAVEMATRIX_ENDING.sub(other, lower) in found for other in better):
                    yield Path(place, name)
