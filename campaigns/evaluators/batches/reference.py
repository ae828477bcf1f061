"""The results that a batch is held against."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import msgspec

from analysis import Observation


@dataclass(frozen=True, kw_only=True)
class Reference:
    """A batch's campaign keeps a copy, so that its own history is enough to replay it. A file has no `revision`."""

    name: str
    revision: int | None = None
    runout_cycles: float | None
    results: tuple[Observation, ...]

    @classmethod
    def load(cls, stored: Mapping[str, Any]) -> "Reference":
        return msgspec.convert(stored, cls)
