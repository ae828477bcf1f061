"""Where the quality parameter p comes from, and how the model then compares with the tests."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from analysis import InputError, Observation, Refusal
from analysis.errors import attempt
from analysis.parts import Comparison, Patches, QualityFit, compare_with_tests, fit_quality
from analysis.wording import count, number, percent
from campaigns.calculators.parts.weakest_link.charts import comparison_chart
from campaigns.calculators.parts.weakest_link.fitted import CurveTests
from campaigns.calculators.parts.weakest_link.settings import LifeSettings
from campaigns.presentation import Fact, Section
from campaigns.tables import Question, read_results


@dataclass(frozen=True)
class Quality:
    p: float
    origin: str
    fit: QualityFit | Refusal | None = None
    comparisons: Sequence[Comparison] = ()
    of_curve_tests: bool = False
    """Whether p was fitted to the tests that gave the curve."""


def read_tests(data: bytes, field: str = "tests") -> list[Observation]:
    """A table of results. Whatever is wrong with it is reported under `field`."""
    try:
        table = read_results(data, needs=("stress", "cycles"))
    except Question as question:
        advice = "Save the tests with the columns stress,cycles,outcome and plain numbers."
        raise InputError(f"In the tests: {question} {advice}", field=field) from None
    except InputError as error:
        raise InputError(f"In the tests: {error}", field=field) from None
    if table.unit != "MPa" or table.convention == "range" or (field != "tests" and table.convention == "maximum"):
        given = f"{table.quantity.lower()} in {table.unit}"
        raise InputError(f"The tests need stress amplitudes, but the file gives {given}.", field=field)
    if not table.rows:
        raise InputError("The table of tests has no rows.", field=field)
    return table.observations


def settle_quality(
    patches: Patches, settings: LifeSettings, tests: Sequence[Observation], curve_tests: CurveTests | None = None
) -> Quality:
    """The given p, else the one fitted to the tests or to those of the curve, else the steel's."""
    curve, (_, size) = settings.curve(), settings.reference()
    own = bool(curve_tests and not tests and not settings.p)
    if curve_tests and own:
        tests, settings = curve_tests.finite_life, replace(settings, tests_of="specimens")
    if not tests:
        return Quality(*_choose(settings, None))
    if settings.tests_of == "specimens":
        patches, nominal, symmetry = Patches([size], [1], quantity=curve.quantity if own else "stress"), 1.0, 1.0
    elif settings.nominal_stress is None:
        raise InputError(
            "To use tests of the part, give the nominal stress at which the table was calculated.",
            field="nominal_stress",
        )
    else:
        nominal, symmetry = settings.nominal_stress, settings.symmetry
    model = {"nominal_stress": nominal, "reference_size": size, "symmetry": symmetry}
    fit = attempt(fit_quality, patches, curve, tests, **model)
    p, origin = _choose(settings, fit)
    return Quality(p, origin, fit, compare_with_tests(patches, curve, tests, p=p, **model), own)


def _choose(settings: LifeSettings, fit: QualityFit | Refusal | None) -> tuple[float, str]:
    if settings.p:
        return settings.p, "as given"
    if isinstance(fit, QualityFit):
        return fit.p, f"fitted to tests of the {'part' if settings.tests_of == 'part' else 'reference specimens'}"
    if steel := settings.chosen_steel:
        return steel.p, f"published for {steel.name}"
    raise InputError(
        f"{fit.not_estimable} Or give p." if fit else "Give the quality parameter p, or tests to fit it to.", field="p"
    )


def quality_section(quality: Quality) -> Section:
    fit, facts = quality.fit, []
    if isinstance(fit, QualityFit):
        lower, upper = (number(bound, 3) if bound else "no bound" for bound in (fit.lower, fit.upper))
        used = f"{count(fit.failures, 'failure')} and {fit.survivors} unbroken"
        facts += [
            Fact("Fitted p", number(fit.p, 3), f"maximum likelihood; {used}"),
            Fact(
                f"{percent(fit.confidence)} interval",
                f"{lower} to {upper}",
                "two-sided, likelihood ratio, with the reference curve taken as known",
            ),
        ]
    if failures := [c for c in quality.comparisons if c.failed]:
        within = sum(c.within_factor_2 for c in failures)
        facts.append(
            Fact("Within a factor of 2", f"{within} of {len(failures)} failures", f"p = {number(quality.p, 3)}")
        )
    return Section(
        "Comparison with tests",
        facts=facts,
        charts=[comparison_chart(quality.comparisons)] if any(c.calculated for c in quality.comparisons) else [],
        refusal=fit.not_estimable if isinstance(fit, Refusal) else "",
    )


def quality_caveats(quality: Quality) -> list[str]:
    failures = [c for c in quality.comparisons if c.failed]
    caveats = []
    if unexplained := sum(c.calculated is None for c in failures):
        caveats.append(
            f"{count(unexplained, 'test')} broke at a load for which the model gives no life, and could not be used. "
            "The model is unsafe near its cut-off for this material."
        )
    if early := sum(c.calculated is not None and c.calculated > 2 * c.tested for c in failures):
        caveats.append(f"{early} of {len(failures)} failures came before half the calculated median life.")
    return caveats
