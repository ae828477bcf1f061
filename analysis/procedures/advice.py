"""What a procedure tells the operator."""

from dataclasses import dataclass
from typing import Literal

Status = Literal["test", "wait", "complete"]


@dataclass(frozen=True)
class Advice:
    """The next step, with its reason in words and numbers.

    "test" starts a run at `stress`, "wait" means that open runs must end first, and "complete" that the plan is
    fulfilled. `stress` is None unless the status is "test", and always in a static series, which has no levels.
    """

    stress: float | None
    reason: str
    status: Status = "test"
    warnings: tuple[str, ...] = ()

    @property
    def complete(self) -> bool:
        return self.status == "complete"
