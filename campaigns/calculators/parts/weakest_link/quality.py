"""Where the quality parameter p comes from, and how the model then compares with the tests."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from analysis import InputError, Observation, Refusal
from analysis.errors import attempt
from analysis.messages import Message, Number, Plural, sentences
from analysis.parts import Comparison, Patches, QualityFit, compare_with_tests, fit_quality
from analysis.wording import number, percent
from campaigns.calculators.parts.weakest_link.charts import comparison_chart
from campaigns.calculators.parts.weakest_link.fitted import CurveTests
from campaigns.calculators.parts.weakest_link.settings import LifeSettings
from campaigns.evaluators.options import quantity_noun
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
        advice = Message(
            "quality.save_plainly", "Save the tests with the columns stress,cycles,outcome and plain numbers."
        )
        raise InputError(
            sentences(Message("quality.in_tests", "In the tests: {problem}", problem=question), advice), field=field
        ) from None
    except InputError as error:
        raise InputError(Message("quality.in_tests", "In the tests: {problem}", problem=error), field=field) from None
    if table.unit != "MPa" or table.convention == "range" or (field != "tests" and table.convention == "maximum"):
        raise InputError(
            Message(
                "quality.needs_amplitudes",
                "The tests need stress amplitudes, but the file gives {quantity} in {unit}.",
                quantity=quantity_noun(table.quantity),
                unit=table.unit,
            ),
            field=field,
        )
    if not table.rows:
        raise InputError(Message("quality.no_rows", "The table of tests has no rows."), field=field)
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
            Message(
                "quality.needs_nominal",
                "To use tests of the part, give the nominal stress at which the table was calculated.",
            ),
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
        return settings.p, Message("quality.given", "as given")
    if isinstance(fit, QualityFit):
        return fit.p, Message(
            "quality.from_part", "fitted to tests of the part"
        ) if settings.tests_of == "part" else Message(
            "quality.from_specimens", "fitted to tests of the reference specimens"
        )
    if steel := settings.chosen_steel:
        return steel.p, Message("quality.published", "published for {steel}", steel=steel.name)
    raise InputError(
        sentences(fit.not_estimable, Message("quality.or_give_p", "Or give p."))
        if fit
        else Message("quality.needs_p", "Give the quality parameter p, or tests to fit it to."),
        field="p",
    )


def quality_section(quality: Quality) -> Section:
    fit, facts = quality.fit, []
    if isinstance(fit, QualityFit):
        lower, upper = (
            number(bound, 3) if bound else Message("quality.no_bound", "no bound") for bound in (fit.lower, fit.upper)
        )
        used = Plural(
            "quality.tests_used",
            "{n} failure and {unbroken} unbroken",
            "{n} failures and {unbroken} unbroken",
            fit.failures,
            unbroken=fit.survivors,
        )
        facts += [
            Fact(
                Message("quality.fitted", "Fitted p"),
                number(fit.p, 3),
                Message("quality.likelihood", "maximum likelihood; {tests}", tests=used),
            ),
            Fact(
                Message("quality.interval", "{confidence} interval", confidence=percent(fit.confidence)),
                Message("quality.range", "{lower} to {upper}", lower=lower, upper=upper),
                Message(
                    "quality.interval_note", "two-sided, likelihood ratio, with the reference curve taken as known"
                ),
            ),
        ]
    if failures := [c for c in quality.comparisons if c.failed]:
        within = sum(c.within_factor_2 for c in failures)
        facts.append(
            Fact(
                Message("quality.within_factor", "Within a factor of 2"),
                Message("quality.within", "{within} of {failures} failures", within=within, failures=len(failures)),
                Number(f"p = {number(quality.p, 3)}"),
            )
        )
    return Section(
        Message("section.test_comparison", "Comparison with tests"),
        facts=facts,
        charts=[comparison_chart(quality.comparisons)] if any(c.calculated for c in quality.comparisons) else [],
        refusal=fit.not_estimable if isinstance(fit, Refusal) else "",
    )


def quality_caveats(quality: Quality) -> list[str]:
    failures = [c for c in quality.comparisons if c.failed]
    caveats: list[str] = []
    if unexplained := sum(c.calculated is None for c in failures):
        caveats.append(
            Plural(
                "quality.unexplained",
                "{n} test broke at a load for which the model gives no life, and could not be used. The model is "
                "unsafe near its cut-off for this material.",
                "{n} tests broke at a load for which the model gives no life, and could not be used. The model "
                "is unsafe near its cut-off for this material.",
                unexplained,
            )
        )
    if early := sum(c.calculated is not None and c.calculated > 2 * c.tested for c in failures):
        caveats.append(
            Message(
                "quality.early",
                "{early} of {failures} failures came before half the calculated median life.",
                early=early,
                failures=len(failures),
            )
        )
    return caveats
