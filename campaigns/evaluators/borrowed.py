"""An evaluation that leans on earlier campaigns: it names what it borrowed, and gives the answer without it too."""

from collections.abc import Sequence
from dataclasses import replace

from analysis import Observation, Refusal
from analysis.errors import attempt
from analysis.limit import Guess
from analysis.memory import TRAITS, Expected, Memory, traits_of
from analysis.wording import GROUP, number, percent
from campaigns.evaluators import Options, evaluate
from campaigns.presentation import Answer, Section, Table

TITLE = "Borrowed from earlier campaigns"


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
        f"The results contradict the borrowed {TRAITS[name].name}, {trait_text(name, memory.traits[name])}: alone "
        f"they give {trait_text(name, own[name])}. So the answer rests on them alone."
        for name in against
    ]
    sources = ", ".join(memory.sources)
    if against:
        lead, other = alone, f"With what was borrowed from {sources}: {answer.summary.headline}"
    else:
        lead, other = answer, f"It borrows from {sources}. Without that: {alone.summary.headline}"
    rows = [
        [TRAITS[name].name.capitalize(), trait_text(name, it), width_text(it), trait_text(name, own.get(name))]
        for name, it in memory.traits.items()
    ]
    section = Section(
        TITLE,
        [other, "What is borrowed was widened for the difference between batches."],
        tables=[Table("", ["", "Borrowed", "Give or take", "These results alone"], rows)],
        prominent=True,
    )
    summary = replace(
        lead.summary,
        detail=f"{lead.summary.detail} {other}".strip(),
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


def trait_text(name: str, expected: Expected | None) -> str:
    if expected is None:
        return "not known"
    return {
        "limit": f"{number(expected.value, 3)}{GROUP}MPa",
        "variation": f"{percent(expected.value, 2)} of the limit",
        "slope": f"k{GROUP}={GROUP}{number(expected.value, 2)}",
        "knee_cycles": f"{number(expected.value, 2)} cycles",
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
