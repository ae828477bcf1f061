"""An evaluation that leans on earlier campaigns: it names what it borrowed, and gives the answer without it too."""

from collections.abc import Sequence
from dataclasses import replace

from analysis import Observation, Refusal
from analysis.errors import attempt
from analysis.limit import Guess
from analysis.memory import TRAITS, Expected, Memory, traits_of
from analysis.messages import Joined, Message, Number, sentences
from analysis.wording import GROUP, number, percent, with_unit
from campaigns.evaluators import Options, evaluate, labels
from campaigns.presentation import Answer, Section, Table

TITLE = Message("section.borrowed", "Borrowed from earlier campaigns")
_LABELS = {
    "limit": Message("borrowed.limit", "Fatigue limit"),
    "variation": Message("borrowed.scatter", "Scatter"),
    "slope": labels.SLOPE,
    "knee_cycles": Message("borrowed.knee", "Knee"),
}


def evaluate_with_memory(method: str, observations: Sequence[Observation], options: Options) -> Answer:
    alone = evaluate(method, observations, replace(options, memory=None))
    if not options.memory:
        return alone
    memory = Memory.load(options.memory)
    answer = evaluate(method, observations, _borrowing(memory, options))
    limit = options.runout_cycles
    found = attempt(traits_of, observations, runout_cycles=limit, at_cycles=limit) if limit else {}
    own = {} if isinstance(found, Refusal) else found
    against = memory.contradicted(own)
    warnings = [
        Message(
            "borrowed.contradicted",
            "The results contradict the borrowed {trait}, {borrowed}: alone they give {own}. So the answer rests "
            "on them alone.",
            trait=TRAITS[name].name,
            borrowed=trait_text(name, memory.traits[name], options.unit),
            own=trait_text(name, own[name], options.unit),
        )
        for name in against
    ]
    sources = Joined(", ", memory.sources)
    if against:
        lead, other = (
            alone,
            Message(
                "borrowed.with",
                "With what was borrowed from {sources}: {headline}",
                sources=sources,
                headline=answer.summary.headline,
            ),
        )
    else:
        lead, other = (
            answer,
            Message(
                "borrowed.without",
                "It borrows from {sources}. Without that: {headline}",
                sources=sources,
                headline=alone.summary.headline,
            ),
        )
    rows = [
        [
            _LABELS[name],
            trait_text(name, it, options.unit),
            width_text(it),
            trait_text(name, own.get(name), options.unit),
        ]
        for name, it in memory.traits.items()
    ]
    section = Section(
        TITLE,
        [other, Message("borrowed.widened", "What is borrowed was widened for the difference between batches.")],
        tables=[
            Table(
                "",
                [
                    "",
                    Message("borrowed.value", "Borrowed"),
                    Message("borrowed.width", "Give or take"),
                    Message("borrowed.alone", "These results alone"),
                ],
                rows,
            )
        ],
        prominent=True,
    )
    summary = replace(
        lead.summary,
        detail=sentences(lead.summary.detail, other),
        sections=[section, *lead.summary.sections],
        caveats=[*warnings, *lead.summary.caveats],
    )
    borrowed = {
        **options.memory,
        "contradicted": against,
        "with": answer.numbers["recommended"],
        "without": alone.numbers["recommended"],
    }
    return Answer({**lead.numbers, "memory": borrowed, "caveats": list(summary.caveats)}, summary)


def trait_text(name: str, expected: Expected | None, unit: str) -> str:
    if expected is None:
        return Message("borrowed.unknown", "not known")
    return {
        "limit": with_unit(number(expected.value, 3), unit),
        "variation": Message("borrowed.of_limit", "{share} of the limit", share=percent(expected.value, 2)),
        "slope": Number(f"k{GROUP}={GROUP}{number(expected.value, 2)}"),
        "knee_cycles": labels.cycles(number(expected.value, 2)),
    }[name]


def width_text(expected: Expected) -> str:
    return percent(expected.spread, 2 if expected.spread >= 0.1 else 1)


def _borrowing(memory: Memory, options: Options) -> Options:
    """The limit's methods take their guesses from these options; the curve reads `memory` itself."""
    if not (options.expected_limit and options.expected_sd):
        return options
    guess = memory.limit_guess(Guess(limit=options.expected_limit, sd=options.expected_sd))
    return replace(
        options,
        expected_limit=guess.limit,
        expected_sd=guess.sd,
        limit_width=guess.limit_width,
        sd_width=guess.sd_width,
    )
