"""What follows the headline: the ranking, the gain against life, the factors, and the statistics."""

from analysis.messages import Joined, Message, sentences
from analysis.variants.contrasts import Effect, Ratio
from analysis.variants.fitted import Reading
from analysis.wording import exact, number, percent, with_unit
from campaigns.evaluators import labels
from campaigns.evaluators.one_level.wording import cycles_text, tally
from campaigns.evaluators.variants import wording as words
from campaigns.evaluators.variants.charts import gain_chart
from campaigns.evaluators.variants.found import Found
from campaigns.presentation import Fact, Section, Table

VARIANT = Message("variants.column.variant", "Variant")
REFERENCE = Message("variants.is_reference", "reference")
WIDEST = 1e4
"""A range whose ends lie further apart than this factor says nothing, as that of lives at the fatigue limit."""


def ranking(found: Found) -> Section:
    rows = [
        [
            Joined(". ", [exact(place), name]),
            *_figures(found, found.leading, name),
            Joined("; ", found.ranking.not_apart[name]) or "–",
        ]
        for place, name in enumerate(found.ranking.order, 1)
    ]
    columns = [VARIANT, *_titles(found, found.leading), Message("variants.column.not_apart", "Cannot be told from")]
    title = Message("section.variant_ranking", "Ranking")
    return Section(title, [words.intervals(found)], tables=[Table("", columns, rows)], prominent=True)


def gain(found: Found) -> list[Section]:
    if not found.along_life:
        return []
    text = Message("variants.gain_text", "Only the lives that the tests of all variants reach are drawn.")
    return [Section(Message("section.gain", "Gain against life"), [text], charts=[gain_chart(found)], prominent=True)]


def effects(found: Found) -> list[Section]:
    facts = [_effect(effect, of_life=not found.by_strength) for effect in found.effects]
    return [Section(Message("section.effects", "Each factor's effect"), facts=facts, prominent=True)] if facts else []


def lives(found: Found) -> list[Section]:
    if not found.by_strength:
        return []
    title = Message("section.lives_at_level", "Lives at one level")
    if not found.by_life:
        return [
            Section(
                title,
                refusal=Message("variants.no_common_level", "No variant has counted lives at the reference's levels."),
            )
        ]
    rows = [[name, *_figures(found, found.by_life, name)] for name in found.ranking.order]
    return [Section(title, tables=[Table("", [VARIANT, *_titles(found, found.by_life)], rows)])]


def statistics(found: Found) -> Section:
    text = Message(
        "variants.method",
        "The variants are fitted together, run-outs included. Their curves may have one shape and differ by a factor "
        "on the load, or each have a shape of its own. Both cases count, by how well they explain the results.",
    )
    facts = [
        Fact(Message("variants.same_shape", "Probability of one shape"), percent(found.fitted.together.same_shape, 2)),
        Fact(
            Message("variants.numerical_error", "Numerical error"),
            percent(found.leading.numerical_error, 1),
            Message("variants.numerical_error_note", "of the distance from an estimate to the end of its range"),
        ),
    ]
    rows = [[name, tally(tests)] for name, tests in found.fitted.tests.items()]
    table = Table("", [VARIANT, Message("table.figure.results", "Results")], rows)
    return Section(Message("section.joint_fit", "The joint fit"), [text], facts, [table])


def _titles(found: Found, reading: Reading) -> list[str]:
    against = Message("variants.column.against", "Against the reference")
    if reading is found.by_strength:
        return [Message("variants.column.strength", "Strength at {life}", life=words.life_read(found)), against]
    return [Message("variants.column.life", "Life at {level}", level=words.level_read(found)), against]


def _figures(found: Found, reading: Reading, name: str) -> list[str]:
    if not found.is_readable(reading, name):
        return [Message("variants.beyond_tests", "beyond the tests"), "–"]
    median, of_life = reading.contrasts.median(name), reading is not found.by_strength
    own = cycles_text(median) if of_life else with_unit(number(median, 3), found.options.unit)
    return [
        labels.with_aside(own, Message("variants.cell_extrapolated", "extrapolated"))
        if name in reading.extrapolated
        else own,
        REFERENCE if name == found.reference else _against(reading.contrasts.ratio(name), of_life=of_life),
    ]


def _against(ratio: Ratio, *, of_life: bool) -> str:
    return "–" if ratio.upper > WIDEST * ratio.lower else words.with_ends(ratio, of_life=of_life)


def _effect(effect: Effect, *, of_life: bool) -> Fact:
    label = Message(
        "variants.effect",
        "{factor}: {level} in place of {base}",
        factor=effect.factor,
        level=effect.level,
        base=effect.base,
    )
    each = Joined(
        "; ",
        (labels.named(", ".join(others.values()), words.with_ends(r, of_life=of_life)) for others, r in effect.given),
    )
    verdict = {
        True: Message("variants.depends", "It depends on the other factors, so the mean says little."),
        False: Message("variants.independent", "The tests do not show that it depends on the other factors."),
        None: Message("variants.dependence_unknown", "It was tested with one setting of the other factors only."),
    }[effect.depends]
    return Fact(label, words.with_ends(effect.mean, of_life=of_life), sentences(verdict, each))
