"""Levels below zero. A level is a size, and that of a wholly compressive "maximum" is the size of the cycle's peak."""

from collections.abc import Collection, Mapping

from analysis.loading import NO_TENSION, has_tension
from analysis.messages import Message
from campaigns.tables.choices import NEGATIVE_LEVELS, Choices
from campaigns.tables.problems import Question, quoted
from campaigns.tables.quantities import Levels, Values
from campaigns.tables.reading_account import Account


def take_sizes(
    values: Mapping[str, Values], levels: Levels, choices: Choices, needs: Collection[str], account: Account
) -> None:
    stresses, ratios = values["stress"], values["stress_ratio"]
    below = [position for position, level in enumerate(stresses) if level and level < 0]
    if not below:
        return
    pressed = [position for position in below if (ratio := ratios[position]) is not None and not has_tension(ratio)]
    # Beside R = −∞ the maximum is zero, so any other number is the peak.
    two_ways = [position for position in pressed if levels.convention == "maximum" and ratios[position] != NO_TENSION]
    if not choices.negative_levels:
        if (odd := set(below) - set(pressed)) and any(level and level > 0 for level in stresses):
            problem = Message(
                "table.one_negative",
                "{place}: {text} is below zero, and other levels are above. Correct it, or leave the row out.",
                **_cell(levels, min(odd)),
            )
            raise Question(problem, field="negative_levels", answers={"size": NEGATIVE_LEVELS["size"]})
        if two_ways and "stress_ratio" in needs:
            problem = Message(
                "table.which_end",
                "{place}: labs give either end of a compressive cycle as its maximum, and {text} could be both.",
                **_cell(levels, two_ways[0]),
            )
            raise Question(problem, field="negative_levels", answers=NEGATIVE_LEVELS)
    factors = {n: ratios[n] or 1 for n in two_ways} if choices.negative_levels == "upper" else {}
    for column in (stresses, values["measured_stress"]):
        for position in below:
            if level := column[position]:
                column[position] = float(f"{abs(level) * factors.get(position, 1):.12g}")
    if factors:
        account.warn(peak_is_level(levels))
    else:
        account.warn(
            Message(
                "table.sizes_as_levels",
                "Levels below zero in {column} are compressive. Their sizes are evaluated, without the sign.",
                column=levels.column.label,
            )
        )


def peak_is_level(levels: Levels) -> str:
    return Message(
        "table.peak_is_level",
        "Where {column} is not above zero, the cycle is compressive, and the size of its minimum is the level.",
        column=levels.column.label,
    )


def _cell(levels: Levels, position: int) -> dict[str, str]:
    return {"place": levels.column.place(position), "text": quoted(levels.column.cells[position])}
