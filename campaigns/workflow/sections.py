"""A specimen's own cross-section, and whether it is the drawing's."""

import math
from collections.abc import Mapping

from analysis import InputError
from analysis.loading import round_area, round_section_modulus, round_torsion_modulus
from analysis.messages import Message, Number, all_of
from analysis.wording import GROUP, exact, number, percent, with_unit
from campaigns.models import Design
from campaigns.models.specimens import DIMENSION_WORDS

Dimensions = Mapping[str, float]
"""A measured diameter, or width and thickness, in mm. Empty for a specimen that was not measured."""

USUAL_TOLERANCE = 0.01
"""As a share of the dimension, for a design that states none."""


def measurable(design: Design) -> tuple[str, ...]:
    """The dimensions that the load follows from. None do under a calibration factor or a gear's geometry."""
    if design.loading not in (Design.Loading.AXIAL, Design.Loading.BENDING, Design.Loading.TORSION):
        return ()
    if design.diameter or design.thickness:
        return ("diameter",) if design.diameter else ("width", "thickness")
    return ("diameter", "width", "thickness")


def section(design: Design, dimensions: Dimensions | None = None) -> float:
    """The net area in mm², or in bending and torsion the section modulus in mm³: as measured, or else as drawn."""
    own, bending = dimensions or {}, design.loading == Design.Loading.BENDING
    if design.loading == Design.Loading.TORSION:
        return round_torsion_modulus(own.get("diameter") or design.diameter or 0)
    if "width" in own and "thickness" in own:
        return own["width"] * own["thickness"] * (own["thickness"] / 6 if bending else 1)
    drawn = design.section_modulus if bending else design.area
    if drawn and "diameter" not in own:
        return drawn
    return (round_section_modulus if bending else round_area)(own.get("diameter") or design.diameter or 0)


def require_whole(design: Design, dimensions: Dimensions) -> None:
    """Half a measurement, or one of another shape, would be passed over or give a wrong load."""
    if not (known := measurable(design)):
        return
    for name in dimensions:
        if name not in known:
            raise InputError(
                Message(
                    "specimen.measured_by",
                    "A specimen of {design} is measured by its {dimensions}.",
                    design=design,
                    dimensions=all_of(DIMENSION_WORDS[one] for one in known),
                ),
                field=name,
            )
    if "diameter" in dimensions and len(dimensions) > 1:
        raise InputError(
            Message("specimen.diameter_or_sides", "Give either the diameter, or the width and the thickness."),
            field="diameter",
        )
    if len(missing := {"width", "thickness"} - set(dimensions)) == 1:
        raise InputError(
            Message("specimen.both_sides", "The section needs both the width and the thickness."), field=missing.pop()
        )


def off_tolerance(design: Design, dimensions: Dimensions) -> list[str]:
    """A sentence for each measured value that the drawing does not allow."""
    if not (dimensions and measurable(design)):
        return []
    if drawn := _as_drawn(design, dimensions):
        return [
            Message(
                "specimen.off_tolerance",
                "The measured {dimension}, {value}, is outside the design's {drawn} ± {allowed}.",
                dimension=DIMENSION_WORDS[name],
                value=_mm(value),
                drawn=number(drawn[name], 4),
                allowed=_mm(allowed),
            )
            for name, value in dimensions.items()
            if abs(value - drawn[name]) > (allowed := _allowed(design, drawn[name])) * (1 + 1e-9)
        ]
    # The design gives only the section, which may be off by as much as the two tolerances together can make it.
    off = section(design, dimensions) / section(design) - 1
    widest = section(design, {name: value + _allowed(design, value) for name, value in dimensions.items()})
    if abs(off) <= widest / section(design, dimensions) - 1:
        return []
    size, share = in_words(dimensions), percent(abs(off), 2)
    if off > 0:
        return [
            Message(
                "specimen.section_larger",
                "The measured {size} gives a section {share} larger than the design's, which is outside its tolerance.",
                size=size,
                share=share,
            )
        ]
    return [
        Message(
            "specimen.section_smaller",
            "The measured {size} gives a section {share} smaller than the design's, which is outside its tolerance.",
            size=size,
            share=share,
        )
    ]


def in_words(dimensions: Dimensions) -> str:
    """Such as "Ø 6.02 mm" or "10.1 × 4.98 mm"."""
    if "diameter" in dimensions:
        return Number(f"Ø{GROUP}{_mm(dimensions['diameter'])}")
    sides = [exact(dimensions[name]) for name in ("width", "thickness") if name in dimensions]
    return with_unit(" × ".join(sides), "mm") if sides else ""


def _as_drawn(design: Design, dimensions: Dimensions) -> dict[str, float]:
    if "diameter" in dimensions:
        power = 2 if design.loading == Design.Loading.AXIAL else 3
        same_section = math.pow(section(design) / section(design, {"diameter": 1}), 1 / power)
        return {"diameter": design.diameter or same_section}
    if not design.thickness:
        return {}
    width = section(design) / section(design, {"width": 1, "thickness": design.thickness})
    return {"width": width, "thickness": design.thickness}


def _allowed(design: Design, dimension: float) -> float:
    return design.tolerance or float(f"{USUAL_TOLERANCE * dimension:.2g}")


def _mm(value: float) -> str:
    return with_unit(exact(value), "mm")
