"""The weakest-link life of a part. The study's attachment is the finite-element table."""

from collections.abc import Callable, Mapping
from typing import Any

from analysis import InputError, Observation
from analysis.messages import Message
from analysis.parts.reference import convert
from analysis.wording import number
from campaigns.base.storage import path_of
from campaigns.calculators.parts.origins import Inputs
from campaigns.calculators.parts.weakest_link import CurveTests, LifeSettings, read_part_table, weakest_link
from campaigns.models import Study
from campaigns.presentation import Answer


def run(study: Study, progress: Callable[[float], None]) -> Answer:
    return answer(study.inputs, table_of(study), progress)


def table_of(study: Study) -> bytes:
    assert study.attachment is not None
    try:
        return path_of(study.attachment.sha256).read_bytes()
    except FileNotFoundError:
        raise InputError(
            Message(
                "part_study.table_missing",
                "The table {table} is missing from the data folder. Restore a backup.",
                table=study.attachment,
            )
        ) from None


def answer(stored: Mapping[str, Any], data: bytes, progress: Callable[[float], None] | None = None) -> Answer:
    inputs = Inputs.load(stored)
    settings = LifeSettings(**inputs.values)
    curve, (measure, _) = settings.curve(), settings.reference()
    table = read_part_table(data, measure=measure, quantity=curve.quantity, progress=progress, **stored["reading"])
    tests = [Observation(**test) for test in stored["tests"]]
    curve_tests = CurveTests.load(stored["curve_tests"]) if "curve_tests" in stored else None
    result = weakest_link(table, settings, tests=tests, curve_tests=curve_tests)
    highest = stored.get("tested_up_to")  # A study that release 1.0.0 queued has this in place of the curve's tests.
    if highest and convert(result.numbers["peak"], table.patches.quantity, "stress", curve.cyclic) > highest:
        inputs.caveats.append(
            Message(
                "part_study.above_tests",
                "The part's highest stress is above the campaign's highest amplitude, {highest} MPa, so the "
                "curve is extrapolated just where it matters most.",
                highest=number(highest),
            )
        )
    return inputs.told_in(result)
