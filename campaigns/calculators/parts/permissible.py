"""Permissible tooth-root stress for unlimited life, limited life and static load."""

from analysis import InputError
from analysis.errors import require_positive
from analysis.gears import DesignFactors, PermissibleStress, exponent_from_static, permissible_stress
from analysis.gears.permissible import ENDURANCE_CYCLES, STATIC_CYCLES
from analysis.plain import plain
from analysis.wording import exact, number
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
        raise InputError("Give the exponent m_F or the static strength, one of the two.", field="exponent")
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
        Fact("Unlimited life", _mpa(result.unlimited), f"from {exact(endurance_cycles)} cycles"),
        Fact("Static load", _mpa(result.static), f"up to {exact(static_cycles)} cycles"),
    ]
    headline = f"The permissible root stress is {_mpa(result.unlimited)} for unlimited life"
    if at_cycles and limited:
        factor = f"life factor {number(result.life_factor(at_cycles))}"
        facts.insert(1, Fact(f"For {exact(at_cycles)} cycles", _mpa(limited), factor))
        headline += f", and {_mpa(limited)} for {exact(at_cycles)} cycles"
    caveats = _caveats(result, extrapolated=static_strength is None)
    summary = Summary(
        headline=f"{headline}.",
        detail="σ_FP = σ_Flim Y_ST Y_δrelT Y_RrelT Y_X / S_Fmin. It limits the local root stress, which includes Y_F, "
        "Y_S and the load factors, at the maximum of a load that pulsates from zero.",
        facts=facts,
        charts=[_chart(result, at_cycles)],
        sections=[_working(result, factors, stress_correction, basis_over_correction), _lives(result)],
        caveats=caveats,
    )
    return Answer({**plain(result), "at_cycles": at_cycles, "limited": limited, "caveats": caveats}, summary)


def _mpa(stress: float) -> str:
    return f"{number(stress, 3 if stress < 1000 else 4)} MPa"


def _working(result: PermissibleStress, factors: DesignFactors, y_st: float, over_correction: bool) -> Section:
    basis = (
        "The strength was given as root stress over Y_ST, and is multiplied by Y_ST once."
        if over_correction
        else "The strength was given as local root stress, which contains Y_ST already; it is not applied again."
    )
    facts = [
        Fact("Root strength at 1 %", f"{number(result.root_strength)} MPa", "σ_Flim Y_ST"),
        Fact("σ_Flim", f"{number(result.sigma_flim)} MPa", f"root strength over Y_ST = {exact(y_st)}"),
        Fact("Notch sensitivity Y_δrelT", exact(factors.notch_sensitivity)),
        Fact("Roughness Y_RrelT", exact(factors.roughness)),
        Fact("Size Y_X", exact(factors.size)),
        Fact("Safety factor S_Fmin", exact(factors.safety_factor)),
        Fact("Exponent m_F", number(result.exponent)),
    ]
    return Section("Working", text=[basis], facts=facts)


def _lives(result: PermissibleStress) -> Section:
    between = [n for k in range(13) for n in (10**k, 3 * 10**k) if result.static_cycles < n < result.endurance_cycles]
    rows = [
        [exact(n), number(result.life_factor(n)), _mpa(result.at(n))]
        for n in (result.static_cycles, *between, result.endurance_cycles)
    ]
    return Section("Limited life", tables=[Table("", ["Cycles", "Life factor", "Permissible root stress"], rows)])


def _chart(result: PermissibleStress, at_cycles: float | None) -> Chart:
    cycles = [result.static_cycles / 10, result.static_cycles, result.endurance_cycles, result.endurance_cycles * 30]
    if at_cycles:
        cycles = sorted([*cycles, at_cycles])
    strengths = [result.root_strength * result.life_factor(n) for n in cycles]
    series = [
        Series("dashed", "Strength of the test gears at 1 %", cycles, strengths, group=7),
        Series("line", "Permissible root stress", cycles, [result.at(n) for n in cycles]),
    ]
    if at_cycles:
        series.append(Series("points", f"{exact(at_cycles)} cycles", [at_cycles], [result.at(at_cycles)], group=1))
    return Chart(
        "permissible",
        "Permissible root stress over life",
        f"Level at {_mpa(result.static)} up to {exact(result.static_cycles)} cycles, then falling to "
        f"{_mpa(result.unlimited)} at {exact(result.endurance_cycles)} cycles, and level beyond.",
        Axis("Cycles", "log"),
        Axis("Maximum local root stress (MPa)", "log"),
        series,
    )


def _caveats(result: PermissibleStress, *, extrapolated: bool) -> list[str]:
    caveats = []
    if (ratio := result.static / result.unlimited) > USUAL_STATIC_RATIO:
        caveats.append(
            f"The static value is {number(ratio, 3)} times that for unlimited life; for steel gears more than "
            f"{USUAL_STATIC_RATIO} is unusual. Check the exponent and N_s."
        )
    if extrapolated:
        caveats.append(
            f"The static value is the curve continued to {exact(result.static_cycles)} cycles. "
            "It needs tests near that life, and a check against yielding."
        )
    caveats.append(
        "The values hold for teeth loaded on one flank. Idlers and reversing drives bear less, "
        "and the same three factors are applied at every life."
    )
    return caveats
