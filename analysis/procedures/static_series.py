"""A static strength series: each specimen is loaded until it breaks, so there is no level to choose."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from analysis.kernel.families import Floats
from analysis.life import summarise
from analysis.messages import Message
from analysis.observations import Observation
from analysis.procedures.advice import Advice
from analysis.procedures.base import Procedure, require_count
from analysis.simulation.material import Truth
from analysis.simulation.rig import Campaigns
from analysis.simulation.wishes import Wishes
from analysis.wording import percent


@dataclass(frozen=True, kw_only=True)
class StaticSeries(Procedure):
    """An observation has the strength as its `stress`, and no cycles."""

    method = "static"
    label = Message("static_series.label", "Static series")
    pace = "in arrays"
    cyclic = False
    usual_specimens = 10
    one_notch_only = Message("static_series.one_notch", "The static series is rehearsed with one notch only.")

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
            None,
            Message(
                "static_series.next",
                "Specimen {position} of {specimens}. Raise the load until it breaks, and log its strength.",
                position=position,
                specimens=self.specimens,
            ),
        )

    @classmethod
    def proposed(cls, wishes: Wishes) -> Self:
        return cls(specimens=wishes.specimens)

    def target_in_words(self, probability: float, lives: Sequence[float]) -> str:
        return Message("static_series.target", "{share} static strength", share=percent(probability))

    def levels_in_words(self) -> str:
        return Message("static_series.levels", "Each specimen is loaded until it breaks")

    def simulate(self, truth: Truth, deviates: Floats, notches: int = 1) -> Campaigns:
        return Campaigns(truth.limits(deviates), np.zeros(deviates.shape), np.ones(deviates.shape, bool), math.inf)

    def reported(
        self, log: Campaigns, probability: float, confidence: float, lives: Sequence[float]
    ) -> tuple[Floats, Floats]:
        samples = [summarise(strengths) for strengths in log.stress]
        bounds = [sample.lower_bound(probability=probability, confidence=confidence) for sample in samples]
        return np.array([sample.quantile(probability) for sample in samples]), np.array(bounds)
