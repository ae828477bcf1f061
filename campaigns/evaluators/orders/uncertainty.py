"""The measurement uncertainty of the stress, in words."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from analysis import InputError
from analysis.argument_names import argument_name
from analysis.messages import Joined, Message, Number
from analysis.plain import plain
from analysis.uncertainty import StressUncertainty, round_section_uncertainty, stress_uncertainty
from analysis.wording import exact, percent
from campaigns.evaluators.one_level.wording import short
from campaigns.evaluators.options import Options
from campaigns.presentation import Answer, Fact, Section

TITLE = Message("section.uncertainty", "Measurement uncertainty")


def with_uncertainty(answer: Answer, options: Options) -> Answer:
    """From figures that were given with a file. A campaign's come from its records."""
    load, share = options.load_uncertainty_percent, options.section_uncertainty_percent
    diameter, error = options.diameter, options.diameter_uncertainty
    if not (load or share or diameter or error):
        return answer
    if not load:
        raise InputError(
            Message("uncertainty.needs_load", "The uncertainty needs that of the load, in per cent."),
            field="load_uncertainty_percent",
        )
    section: float | None
    source: str
    if share:
        section, source = share / 100, Message("uncertainty.as_stated", "as stated")
    elif options.unit != "MPa" and not (diameter or error):
        section, source = None, ""
    elif diameter and error:
        section = round_section_uncertainty(diameter, error, bending=options.bending)
        size = Number(f"{exact(diameter)} ± {exact(error)} mm")
        source = (
            Message("uncertainty.diameter_bending", "a diameter of {size}, in bending", size=size)
            if options.bending
            else Message("uncertainty.diameter_axial", "a diameter of {size}, axial", size=size)
        )
    else:
        name = "diameter_uncertainty" if diameter else "diameter"
        raise InputError(
            Message(
                "uncertainty.needs_size",
                "The uncertainty needs the {name} in mm, or that of the section in per cent.",
                name=argument_name(name),
            ),
            field=name,
        )
    found = stress_uncertainty(load=load / 100, section=section)
    told = uncertainty_section(found, Message("uncertainty.as_stated", "as stated"), source, answer.numbers)
    summary = replace(answer.summary, sections=[*answer.summary.sections, replace(told, prominent=True)])
    return Answer(answer.numbers | {"uncertainty": uncertainty_numbers(found, answer.numbers)}, summary)


def uncertainty_numbers(found: StressUncertainty, numbers: Mapping[str, Any]) -> dict[str, Any]:
    slope = _slope(numbers)
    return {**plain(found), "life": slope and found.of_life(slope)}


def uncertainty_section(found: StressUncertainty, load: str, section: str, numbers: Mapping[str, Any]) -> Section:
    """`load` and `section` say where each share comes from. An evaluation's `numbers` may hold the curve's slope."""
    coverage = Message(
        "uncertainty.coverage",
        "expanded, coverage factor {coverage_factor}, about {share}",
        coverage_factor=found.coverage_factor,
        share=percent(0.95),
    )
    facts = [
        Fact(Message("uncertainty.stress", "Stress"), Number(f"± {percent(found.expanded, 2)}"), coverage),
        Fact(Message("uncertainty.from_load", "From the load"), Number(f"± {percent(found.load, 2)}"), load),
        Fact(
            Message("uncertainty.from_section", "From the section"), Number(f"± {percent(found.section, 2)}"), section
        ),
    ]
    if not found.section:
        facts = [Fact(Message("setting.load", "Load"), facts[0].value, Joined("; ", [coverage, load]))]
    if slope := _slope(numbers):
        facts.append(
            Fact(
                Message("uncertainty.life", "A life inherits"),
                Number(f"± {percent(found.of_life(slope), 2)}"),
                Message("uncertainty.on_slope", "on the slope k = {slope}", slope=short(slope)),
            )
        )
    text = Message(
        "uncertainty.explanation",
        "The two shares add in squares. They apply to every stress stated here, and stand apart from the "
        "scatter of the specimens, which the bounds cover. Misalignment and dynamic errors count only as "
        "far as the load's share includes them.",
    )
    if not found.section:
        text = Message(
            "uncertainty.explanation_of_load",
            "It applies to every load stated here, and stands apart from the scatter of the specimens, which the "
            "bounds cover. Misalignment and dynamic errors count only as far as it includes them.",
        )
    return Section(TITLE, [text], facts)


def _slope(numbers: Mapping[str, Any]) -> float | None:
    slope: float | None = numbers.get("designer", {}).get("pylife", {}).get("k_1")
    return slope
