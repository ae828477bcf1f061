"""What the watcher and the site tell each other."""

from dataclasses import dataclass, field
from typing import Annotated, Any

import msgspec

from analysis import InputError
from campaigns.riglogs.log import Mapping, RigLog

START_BYTES = 2**14
MOST_FILES = 5


@dataclass(frozen=True, kw_only=True)
class FileReport:
    """One file as it stands. Its name and its `start` tell it from others; `problem` says why it has no `log`.

    Times are told as seconds ago, so the clock of the rig's PC may be wrong.
    """

    name: Annotated[str, msgspec.Meta(min_length=1, max_length=255, pattern="^[^\x00]*$")]
    start: Annotated[bytes, msgspec.Meta(min_length=1, max_length=START_BYTES)]
    size: Annotated[int, msgspec.Meta(ge=1, le=10**15)]
    sha256: Annotated[str, msgspec.Meta(pattern=r"^[0-9a-f]{64}\Z")]
    idle_seconds: Annotated[float, msgspec.Meta(ge=0, le=10**9)]
    log: RigLog | None = None
    problem: Annotated[str, msgspec.Meta(max_length=2000, pattern="^[^\x00]*$")] = ""
    needs_mapping: bool = False


@dataclass(frozen=True, kw_only=True)
class Report:
    rig: str
    station: Annotated[int, msgspec.Meta(ge=1, le=100)] | None = None
    files: Annotated[tuple[FileReport, ...], msgspec.Meta(max_length=2 * MOST_FILES)] = ()

    @classmethod
    def load(cls, sent: Any) -> "Report":
        try:
            return msgspec.convert(sent, cls)
        except (msgspec.ValidationError, UnicodeError) as error:
            raise InputError(f"This is no watcher's report: {error}.") from None


@dataclass(frozen=True, kw_only=True)
class Reply:
    """`running_seconds` is the age of the test on the rig. `wanted` has the hashes of the files to send."""

    mapping: Mapping = field(default_factory=Mapping)
    running_seconds: float = 0
    wanted: tuple[str, ...] = ()


def printable(name: str) -> str:
    return "".join(char for char in name if char.isprintable())[-255:] or "file"
