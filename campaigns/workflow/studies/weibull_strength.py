"""The strength of a part by Weibull's classic form. The study's attachment is the finite-element table."""

from collections.abc import Callable, Mapping
from typing import Any

from campaigns.calculators.parts.origins import Inputs
from campaigns.calculators.parts.weakest_link import read_part_table, weibull_classic
from campaigns.calculators.parts.weakest_link.header import Measure
from campaigns.models import Study
from campaigns.presentation import Answer
from campaigns.workflow.studies.weakest_link import table_of


def run(study: Study, progress: Callable[[float], None]) -> Answer:
    return answer(study.inputs, table_of(study), progress)


def answer(stored: Mapping[str, Any], data: bytes, progress: Callable[[float], None] | None = None) -> Answer:
    inputs = Inputs.load(stored)
    measure: Measure = "volume" if "reference_volume" in inputs.values else "area"
    table = read_part_table(data, measure=measure, progress=progress, **stored["reading"])
    return inputs.told_in(weibull_classic(table, **inputs.values))
