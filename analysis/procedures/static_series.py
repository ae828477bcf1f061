"""A static strength series: each specimen is loaded until it breaks, so there is no level to choose."""

from collections.abc import Sequence
from dataclasses import dataclass

from analysis.observations import Observation
from analysis.procedures.advice import Advice
from analysis.procedures.base import Procedure, require_count


@dataclass(frozen=True, kw_only=True)
class StaticSeries(Procedure):
    """An observation has the strength as its `stress`, and no cycles."""

    method = "static"

    specimens: int

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count(2, specimens=self.specimens)

    @property
    def planned(self) -> int:
        return self.specimens

    def one_at_a_time(self, observations: Sequence[Observation]) -> bool:
        return False

    def counted(self, observations: Sequence[Observation]) -> list[Observation]:
        """Only a specimen that broke has shown its strength."""
        return [observation for observation in observations if observation.failed]

    def _choose(self, observations: Sequence[Observation], running: Sequence[float]) -> Advice:
        position = len(self.counted(observations)) + len(running) + 1
        return Advice(
            None, f"Specimen {position} of {self.specimens}. Raise the load until it breaks, and log its strength."
        )
