"""One file that its machine may still be writing."""

import hashlib
import os
import sys
from pathlib import Path
from typing import BinaryIO

from analysis import InputError
from analysis.stored_messages import at_most
from campaigns.riglogs.heads import NoRows
from campaigns.riglogs.log import Mapping, RigLog
from campaigns.riglogs.reader import PIECE, LogReader, NeedsMapping, check_size
from campaigns.riglogs.watching.messages import START_BYTES, FileReport

_END_BYTES = 256
_LINE_SECONDS = 60
"""A last line that has had no end for this long is not half written: that is how the file ends."""


class Follower:
    """Reads each byte once. The file is open only while new bytes are read."""

    def __init__(self, path: Path, name: str, mapping: Mapping) -> None:
        self.path, self.name, self.mapping = path, name, mapping
        self.size = self.times_sent = 0
        self._reader, self._digest = LogReader(mapping), hashlib.sha256()
        self._start = self._end = b""
        self._refusal: InputError | None = None
        self._answers: dict[bool, RigLog | InputError] = {}

    def read_on(self) -> bool:
        """False if what was read before is no longer there, since another file has taken the name."""
        with open_shared(self.path) as file:
            start = file.read(len(self._start))
            file.seek(self.size - len(self._end))
            if (start, file.read(len(self._end))) != (self._start, self._end):
                return False
            size = os.fstat(file.fileno()).st_size
            while piece := file.read(max(min(PIECE, size - self.size), 0)):
                if self._refusal and self.size > START_BYTES:
                    break  # Its start is enough to tell it by, and to map its columns.
                self._take(piece, size)
        return True

    def report(self, idle_seconds: float) -> FileReport | None:
        """None until the file has a row of numbers."""
        growing = idle_seconds < _LINE_SECONDS
        if growing not in self._answers:
            try:
                self._answers[growing] = self._refusal or self._reader.result(growing=growing)
            except InputError as error:
                self._answers[growing] = error
        answer = self._answers[growing]
        if isinstance(answer, NoRows):
            return None
        return FileReport(
            name=self.name,
            start=self._start,
            size=self.size,
            sha256=self._digest.hexdigest(),
            idle_seconds=min(idle_seconds, 10**9),
            log=answer if isinstance(answer, RigLog) else None,
            problem=at_most(str(answer), 2000) if isinstance(answer, InputError) else "",
            needs_mapping=isinstance(answer, NeedsMapping),
        ).to_send()

    def content(self) -> bytes:
        """As far as it has been read."""
        with open_shared(self.path) as file:
            return file.read(self.size)

    def _take(self, piece: bytes, whole_size: int) -> None:
        self.size += len(piece)
        self._digest.update(piece)
        self._start += piece[: START_BYTES - len(self._start)]
        self._end = (self._end + piece[-_END_BYTES:])[-_END_BYTES:]
        self._answers.clear()
        if not self._refusal:
            try:
                check_size(whole_size)
                self._reader.feed(piece)
            except InputError as error:
                self._refusal = error


def open_shared(path: Path) -> BinaryIO:
    """For reading, in a way that leaves the machine free to write, rename and delete the file."""
    if sys.platform == "win32":  # There, Python's own `open` forbids the last two.
        import ctypes
        import msvcrt
        from ctypes import wintypes

        read, share_all, existing = 0x80000000, 7, 3
        create = ctypes.WinDLL("kernel32", use_last_error=True).CreateFileW
        create.restype = wintypes.HANDLE
        handle = create(str(path), wintypes.DWORD(read), share_all, None, existing, 0, None)
        if handle == wintypes.HANDLE(-1).value:
            raise ctypes.WinError(ctypes.get_last_error())
        return os.fdopen(msvcrt.open_osfhandle(handle, os.O_RDONLY), "rb")
    return path.open("rb")
