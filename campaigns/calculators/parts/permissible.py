"""Permissible tooth-root stress for unlimited life, limited life and static load."""

from analysis import InputError
from analysis.errors import require_positive
from analysis.gears import DesignFactors, PermissibleStress, exponent_from_static, permissible_stress
from analysis.gears.permissible import ENDURANCE_CYCLES, STATIC_CYCLES
from analysis.messages import Message, Number
from analysis.plain import plain
from analysis.wording import exact, number
from campaigns.calculators.parts.words import CYCLES, cycles_text
from campaigns.presentation import Answer, Axis, Chart, Fact, Section, Series, Summary, Table

__all__ = ["permissible_root_stress"]

USUAL_STATIC_RATIO = 2.5
"""The largest life factor that is customary for steel gears."""


def permissible_root_stress(
    *,
    strength: float,
    safety_factor: float,
    exponent: float | None = None,
    static_strength: float | None = None,
    at_cycles: float | None = None,
    notch_sensitivity: float = 1,
    roughness: float = 1,
    size: float = 1,
    basis_over_correction: bool = False,
    stress_correction: float = 2.0,
    static_cycles: float = STATIC_CYCLES,
    endurance_cycles: float = ENDURANCE_CYCLES,
) -> Answer:
    """`strength` is the 1 % endurance strength in MPa: local root stress, or σ_Flim with `basis_over_correction`.

    The slope is given as the `exponent` m_F, or by the `static_strength` on the same basis.
    """
    require_positive(strength=strength, at_cycles=at_cycles)
    knees = {"static_cycles": static_cycles, "endurance_cycles": endurance_cycles}
    if exponent is None and static_strength is not None:
        exponent = exponent_from_static(static_strength / strength, **knees)
    elif exponent is None or static_strength is not None:
        raise InputError(
            Message("permissible.exponent_or_static", "Give the exponent m_F or the static strength, one of the two."),
            field="exponent",
        )
    factors = DesignFactors(
        safety_factor=safety_factor, notch_sensitivity=notch_sensitivity, roughness=roughness, size=size
    )
    result = permissible_stress(
        strength,
        exponent,
        factors,
        basis_over_correction=basis_over_correction,
        stress_correction=stress_correction,
        **knees,
    )
    limited = result.at(at_cycles) if at_cycles else None
    facts = [
        Fact(
            Message("permissible.unlimited", "Unlimited life"),
            _mpa(result.unlimited),
            Message("permissible.from_cycles", "from {cycles} cycles", cycles=exact(endurance_cycles)),
        ),
        Fact(
            Message("permissible.static", "Static load"),
            _mpa(result.static),
            Message("permissible.up_to_cycles", "up to {cycles} cycles", cycles=exact(static_cycles)),
        ),
    ]
    headline = Message(
        "permissible.headline",
        "The permissible root stress is {unlimited} for unlimited life.",
        unlimited=_mpa(result.unlimited),
    )
    if at_cycles and limited:
        factor = Message(
            "permissible.life_factor_note", "life factor {factor}", factor=number(result.life_factor(at_cycles))
        )
        facts.insert(
            1,
            Fact(
                Message("permissible.for_cycles", "For {cycles} cycles", cycles=exact(at_cycles)), _mpa(limited), factor
            ),
        )
        headline = Message(
            "permissible.headline_limited",
            "The permissible root stress is {unlimited} for unlimited life, and {limited} for {cycles} cycles.",
            unlimited=_mpa(result.unlimited),
            limited=_mpa(limited),
            cycles=exact(at_cycles),
        )
    caveats = _caveats(result, extrapolated=static_strength is None)
    summary = Summary(
        headline=headline,
        detail=Message(
            "permissible.detail",
            "σ_FP = σ_Flim Y_ST Y_δrelT Y_RrelT Y_X / S_Fmin. It limits the local root stress, which "
            "includes Y_F, Y_S and the load factors, at the maximum of a load that pulsates from zero.",
        ),
        facts=facts,
        charts=[_chart(result, at_cycles)],
        sections=[_working(result, factors, stress_correction, basis_over_correction), _lives(result)],
        caveats=caveats,
    )
    return Answer({**plain(result), "at_cycles": at_cycles, "limited": limited, "caveats": caveats}, summary)


def _mpa(stress: float) -> str:
    return Number(f"{number(stress, 3 if stress < 1000 else 4)} MPa")


def _working(result: PermissibleStress, factors: DesignFactors, y_st: float, over_correction: bool) -> Section:
    basis = (
        Message(
            "permissible.basis_over_correction",
            "The strength was given as root stress over Y_ST, and is multiplied by Y_ST once.",
        )
        if over_correction
        else Message(
            "permissible.basis_local",
            "The strength was given as local root stress, which contains Y_ST already; it is not applied again.",
        )
    )
    facts = [
        Fact(
            Message("permissible.root_strength", "Root strength at 1 %"),
            Number(f"{number(result.root_strength)} MPa"),
            "σ_Flim Y_ST",
        ),
        Fact(
            "σ_Flim",
            Number(f"{number(result.sigma_flim)} MPa"),
            Message("permissible.over_y_st", "root strength over Y_ST = {y_st}", y_st=exact(y_st)),
        ),
        Fact(Message("permissible.notch_sensitivity", "Notch sensitivity Y_δrelT"), exact(factors.notch_sensitivity)),
        Fact(Message("permissible.roughness", "Roughness Y_RrelT"), exact(factors.roughness)),
        Fact(Message("permissible.size", "Size Y_X"), exact(factors.size)),
        Fact(Message("permissible.safety_factor", "Safety factor S_Fmin"), exact(factors.safety_factor)),
        Fact(Message("permissible.exponent", "Exponent m_F"), number(result.exponent)),
    ]
    return Section(Message("section.working", "Working"), text=[basis], facts=facts)


def _lives(result: PermissibleStress) -> Section:
    between = [n for k in range(13) for n in (10**k, 3 * 10**k) if result.static_cycles < n < result.endurance_cycles]
    rows = [
        [exact(n), number(result.life_factor(n)), _mpa(result.at(n))]
        for n in (result.static_cycles, *between, result.endurance_cycles)
    ]
    return Section(
        Message("section.limited_life", "Limited life"),
        tables=[
            Table(
                "",
                [
                    CYCLES,
                    Message("permissible.life_factor", "Life factor"),
                    Message("permissible.stress", "Permissible root stress"),
                ],
                rows,
            )
        ],
    )


def _chart(result: PermissibleStress, at_cycles: float | None) -> Chart:
    cycles = [result.static_cycles / 10, result.static_cycles, result.endurance_cycles, result.endurance_cycles * 30]
    if at_cycles:
        cycles = sorted([*cycles, at_cycles])
    strengths = [result.root_strength * result.life_factor(n) for n in cycles]
    series = [
        Series(
            "dashed",
            Message("permissible.tested_strength", "Strength of the test gears at 1 %"),
            cycles,
            strengths,
            group=7,
        ),
        Series(
            "line", Message("permissible.stress", "Permissible root stress"), cycles, [result.at(n) for n in cycles]
        ),
    ]
    if at_cycles:
        series.append(Series("points", cycles_text(exact(at_cycles)), [at_cycles], [result.at(at_cycles)], group=1))
    return Chart(
        "permissible",
        Message("permissible.chart", "Permissible root stress over life"),
        Message(
            "permissible.chart_description",
            "Level at {static} up to {static_cycles} cycles, then falling to {unlimited} at "
            "{endurance_cycles} cycles, and level beyond.",
            static=_mpa(result.static),
            static_cycles=exact(result.static_cycles),
            unlimited=_mpa(result.unlimited),
            endurance_cycles=exact(result.endurance_cycles),
        ),
        Axis(CYCLES, "log", cycles=True),
        Axis(Message("permissible.axis", "Maximum local root stress (MPa)"), "log"),
        series,
    )


def _caveats(result: PermissibleStress, *, extrapolated: bool) -> list[str]:
    caveats: list[str] = []
    if (ratio := result.static / result.unlimited) > USUAL_STATIC_RATIO:
        caveats.append(
            Message(
                "permissible.high_static",
                "The static value is {ratio} times that for unlimited life; for steel gears more than {usual} is "
                "unusual. Check the exponent and N_s.",
                ratio=number(ratio, 3),
                usual=exact(USUAL_STATIC_RATIO),
            )
        )
    if extrapolated:
        caveats.append(
            Message(
                "permissible.static_extrapolated",
                "The static value is the curve continued to {static_cycles} cycles. It needs tests near that "
                "life, and a check against yielding.",
                static_cycles=exact(result.static_cycles),
            )
        )
    caveats.append(
        Message(
            "permissible.one_flank",
            "The values hold for teeth loaded on one flank. Idlers and reversing drives bear less, and the "
            "same three factors are applied at every life.",
        )
    )
    return caveats
