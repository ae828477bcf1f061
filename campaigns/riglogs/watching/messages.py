"""What the watcher and the site tell each other."""

import json
from dataclasses import dataclass, field, replace
from typing import Annotated, Any

import msgspec

from analysis import InputError
from analysis.messages import Joined, Message, Number, Text
from analysis.stored_messages import messages_of, restore_messages
from campaigns.riglogs.log import Mapping, RigLog

START_BYTES = 2**14
MOST_FILES = 5
_LONGEST_MESSAGES = 20_000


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
    messages: Annotated[str, msgspec.Meta(max_length=_LONGEST_MESSAGES)] = ""
    """As JSON, what words its texts in a reader's language. Release 1.1.0 sent none."""

    def to_send(self) -> "FileReport":
        """With its texts as plain English."""
        messages = json.dumps(messages_of(self._texts()))
        sent = self._with(json.loads(json.dumps(self._texts())))
        return replace(sent, messages=messages if len(messages) <= _LONGEST_MESSAGES else "")

    def as_received(self) -> "FileReport":
        """With its texts as messages again, if what was sent for them is sound."""
        try:
            texts = restore_messages(self._texts(), json.loads(self.messages))
            return self._with(texts) if all(map(_is_sound, (texts["problem"], *texts["of_log"]))) else self
        except (ValueError, RecursionError):
            return self

    def _texts(self) -> dict[str, Any]:
        return {"problem": self.problem, "of_log": [self.log.columns, *self.log.notes] if self.log else []}

    def _with(self, texts: dict[str, Any]) -> "FileReport":
        log = self.log and replace(self.log, columns=texts["of_log"][0], notes=tuple(texts["of_log"][1:]))
        return replace(self, problem=texts["problem"], log=log)


def _is_sound(text: object) -> bool:
    """Whether it can be stored, and worded on a page."""
    if not isinstance(text, str) or any(char == "\x00" or "\ud800" <= char <= "\udfff" for char in text):
        return False
    if isinstance(text, Message):
        counts = text.n is None or (type(text.n) is int and 0 <= text.n < 10**15)
        return counts and all(map(_is_sound, (text.code, *text.params, *text.params.values())))
    if isinstance(text, Joined):
        return all(map(_is_sound, (text.separator, *text.parts)))
    return isinstance(text, Number) or not isinstance(text, Text)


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
