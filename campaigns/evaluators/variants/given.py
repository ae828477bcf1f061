"""The variants as they are handed in, and series from several sources brought onto one scale."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from analysis import InputError, Observation
from analysis.loading import load_cycle
from analysis.messages import Message
from analysis.variants.series import with_count
from analysis.wording import exact, number, with_unit
from campaigns.evaluators.options import CONTACT_STRESS, Options, is_shear, quantity_noun, shear_and_normal, unit_name
from campaigns.evaluators.orders.levels import convention_of, ratio_text, scaled
from campaigns.evaluators.placing import as_shown
from campaigns.evaluators.scope import mode_in_words
from campaigns.evaluators.spectra.showing import require_same_loading

SAME_RATIO = 0.02
"""Ratios that were worked out from rounded loads differ by this much."""


@dataclass(frozen=True)
class Given:
    name: str
    observations: Sequence[Observation]
    factors: Mapping[str, str] = field(default_factory=dict)
    testing: bool = False
    """More of its specimens are to come."""


@dataclass(frozen=True)
class Source:
    """A series with settings of its own, such as a campaign's."""

    name: str
    observations: Sequence[Observation]
    options: Options
    convention: str
    mean_stress: float | None = None


def require_one_ratio(variants: Sequence[Given]) -> None:
    ratios = sorted((o.stress_ratio, v.name) for v in variants for o in v.observations if o.stress_ratio is not None)
    if ratios and ratios[-1][0] - ratios[0][0] > SAME_RATIO:
        raise _other_means(ratios[0][1], ratio_text(ratios[0][0]), ratios[-1][1], ratio_text(ratios[-1][0]))


def on_scale_of(reference: Source, source: Source) -> tuple[list[Observation], list[str]]:
    """Its results as the reference would state them, and what a reader must know of that. Refuses what differs more."""
    _require_alike(reference, source)
    limit, notes = source.options.runout_cycles, list[str]()
    tests = [with_count(test, limit) for test in as_shown(source.observations, limit)]
    if (factor := _factor(reference, source)) != 1:
        tests = [scaled(test, factor) for test in tests]
        notes.append(
            Message(
                "variants.converted",
                "The levels of {source} were converted from the {given} to the {wanted}, by the factor {factor}.",
                source=source.name,
                given=quantity_noun(source.options.quantity, keep_symbols=True),
                wanted=quantity_noun(reference.options.quantity, keep_symbols=True),
                factor=number(factor),
            )
        )
    if source.options.failure_mode:
        mode = mode_in_words(source.options.failure_mode)
        notes.append(
            Message(
                "comparison.only_these_failures",
                "Of {campaign}, only these failures count: {mode}.",
                campaign=source.name,
                mode=mode,
            )
        )
    if not convention_of(source.options) or _mean(source) is None:
        notes.append(
            Message(
                "variants.unstated_cycle",
                "The results of {source} do not state their ratio R, or whether a level is an amplitude, a "
                "maximum or a range. Check that they mean the same as the others.",
                source=source.name,
            )
        )
    return tests, notes


def _require_alike(reference: Source, source: Source) -> None:
    if (source.options.quantity == CONTACT_STRESS) != (reference.options.quantity == CONTACT_STRESS):
        raise InputError(
            Message(
                "variants.flanks_and_other",
                "Only one of {first} and {second} is a pitting test, so they cannot be compared.",
                first=reference.name,
                second=source.name,
            )
        )
    require_same_loading((reference.name, source.name), (reference.options, source.options))
    if source.options.unit != reference.options.unit:
        raise InputError(
            Message(
                "variants.other_units",
                "The levels of {first} are in {first_unit}, but those of {second} in {second_unit}. They cannot be "
                "compared.",
                first=reference.name,
                first_unit=unit_name(reference.options.unit),
                second=source.name,
                second_unit=unit_name(source.options.unit),
            )
        )
    if is_shear(source.options) != is_shear(reference.options):
        raise InputError(shear_and_normal(reference.name, source.name))
    if (first := _mean(reference)) and (second := _mean(source)) and first != second:
        raise _other_means(reference.name, first, source.name, second)


def _mean(source: Source) -> str | None:
    """What fixes the mean load, with all its digits."""
    if source.mean_stress is not None:
        mean = with_unit(exact(source.mean_stress), source.options.unit)
        return Message("variants.constant_mean", "a constant mean of {mean}", mean=mean)
    return None if source.options.stress_ratio is None else ratio_text(source.options.stress_ratio)


def _other_means(first: str, first_mean: str, second: str, second_mean: str) -> InputError:
    return InputError(
        Message(
            "variants.other_ratios",
            "“{first}” was tested at {first_mean}, but “{second}” at {second_mean}. The mean load alone changes the "
            "strength, so they cannot be compared as variants. A Haigh diagram shows its effect.",
            first=first,
            first_mean=first_mean,
            second=second,
            second_mean=second_mean,
        )
    )


def _factor(reference: Source, source: Source) -> float:
    factor = _basis(source) / _basis(reference)
    if source.convention == reference.convention:
        return factor
    ratio = source.options.stress_ratio if source.mean_stress is None and _mean(reference) else None
    if ratio is None and "maximum" in (source.convention, reference.convention):
        raise InputError(
            Message(
                "variants.no_conversion",
                "Only one of {first} and {second} gives the maximum of the cycle. Without the ratio R of both, "
                "the levels cannot be converted.",
                first=reference.name,
                second=source.name,
            )
        )
    given, wanted = (load_cycle(1, one.convention, ratio or 0).amplitude for one in (source, reference))
    return factor * round(given / wanted, 12)


def _basis(source: Source) -> float:
    return source.options.stress_correction if source.options.basis_over_correction else 1
