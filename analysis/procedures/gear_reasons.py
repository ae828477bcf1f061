"""The reason for each step of the standard gear method. Each is a clause that follows "Step 3 of the method:"."""

from collections.abc import Callable

from analysis.messages import Message, sentences
from analysis.observations import Observation
from analysis.procedures.base import level_of, mpa
from analysis.procedures.bracket import Bracket
from analysis.wording import as_given, exact, number

OUR_RULES = Message(
    "standard_gear.our_rules",
    "The published rules end here; this step and the later ones are Runout's completion of the method.",
)


def step(test: int, reason: str) -> str:
    return Message("standard_gear.step", "Step {test} of the method: {reason}", test=test, reason=reason)


def start(share: float, strength: float, level: str) -> str:
    return Message(
        "standard_gear.start",
        "start at {share} of the tensile strength of {strength}, which is {level}.",
        share=as_given(share),
        strength=mpa(strength),
        level=level,
    )


def second_down(first: Observation, short_life: float, step: float, level: str) -> str:
    return Message(
        "standard_gear.second_down",
        "step 1 broke at {stress} after {life}, short of {short_life}, so go {step} down, to {level}.",
        stress=mpa(level_of(first)),
        life=_life(first),
        short_life=exact(short_life),
        step=mpa(step),
        level=level,
    )


def second_up(first: Observation, short_life: float, step: float, level: str) -> str:
    if not first.failed:
        return Message(
            "standard_gear.second_after_runout",
            "step 1 ran out at {stress}, so go {step} up, to {level}.",
            stress=mpa(level_of(first)),
            step=mpa(step),
            level=level,
        )
    return Message(
        "standard_gear.second_up",
        "step 1 broke at {stress} after {life}, not short of {short_life}, so go {step} up, to {level}.",
        stress=mpa(level_of(first)),
        life=_life(first),
        short_life=exact(short_life),
        step=mpa(step),
        level=level,
    )


def third_after_long(lower: Observation, long_life: float, factor: float, level: str) -> str:
    return Message(
        "standard_gear.third_after_long",
        "the lower of the first two steps broke at {stress} after {life}, above {long_life}, so take {factor} of that "
        "stress, {level}.",
        stress=mpa(level_of(lower)),
        life=_life(lower),
        long_life=exact(long_life),
        factor=as_given(factor),
        level=level,
    )


def third_after_short(lower: Observation, long_life: float, factor: float, level: str) -> str:
    return Message(
        "standard_gear.third_after_short",
        "the lower of the first two steps broke at {stress} after {life}, not above {long_life}, so take {factor} of "
        "that stress, {level}.",
        stress=mpa(level_of(lower)),
        life=_life(lower),
        long_life=exact(long_life),
        factor=as_given(factor),
        level=level,
    )


def fourth_down(third: float, step: float, level: str) -> str:
    return Message(
        "standard_gear.fourth_down",
        "step 3 broke at {third}, so go {step} down, to {level}.",
        third=mpa(third),
        step=mpa(step),
        level=level,
    )


def fourth_midway(third: float, higher: float, level: str) -> str:
    return Message(
        "standard_gear.fourth_midway",
        "step 3 ran out at {third}, so go midway between that and {higher}, the higher of the first two levels, to "
        "{level}.",
        third=mpa(third),
        higher=mpa(higher),
        level=level,
    )


def fifth(third: float, fourth: float, level: str) -> str:
    return Message(
        "standard_gear.fifth",
        "of steps 3 and 4, at {third} and {fourth}, exactly one broke, so go midway, to {level}.",
        third=mpa(third),
        fourth=mpa(fourth),
        level=level,
    )


def halve(bracket: Bracket, level: str) -> str:
    return Message(
        "standard_gear.halve",
        "the highest run-out is at {runout} and the lowest failure at {failure}, so go midway, to {level}.",
        runout=mpa(bracket.runout),
        failure=mpa(bracket.failure),
        level=level,
    )


def rise(factor: float, highest: float, level: str) -> str:
    return Message(
        "standard_gear.rise",
        "nothing has broken yet, so take {factor} times the highest run-out, at {highest}, which is {level}.",
        factor=as_given(factor),
        highest=mpa(highest),
        level=level,
    )


def follow_line(longest: float, aim: float, level: str) -> str:
    return Message(
        "standard_gear.follow_line",
        "nothing has run out, and the longest life is only {longest} cycles, so follow the S-N line towards {aim} "
        "cycles, to {level}.",
        longest=exact(longest),
        aim=number(aim, 2),
        level=level,
    )


def drop(step: float, lowest: float, level: str) -> str:
    return Message(
        "standard_gear.drop",
        "nothing has run out yet, so go {step} below the lowest failure, at {lowest}, to {level}.",
        step=mpa(step),
        lowest=mpa(lowest),
        level=level,
    )


def after_search(bracket: Bracket, then: Callable[[str], str], level: str) -> str:
    """Where the strength lies, and then one of the whole sentences below."""
    if bracket.crossed:
        where = Message(
            "standard_gear.crossed",
            "a pair broke at {failure} although one ran out at {runout}, so the teeth's strengths scatter around "
            "there.",
            failure=mpa(bracket.failure),
            runout=mpa(bracket.runout),
        )
    else:
        where = Message(
            "standard_gear.bracketed",
            "the endurance strength is bracketed between {runout} and {failure}.",
            runout=mpa(bracket.runout),
            failure=mpa(bracket.failure),
        )
    return sentences(where, then(level))


def no_line(level: str) -> str:
    return Message(
        "standard_gear.no_line",
        "The failures do not yet give a falling S-N line, so go higher, to {level}.",
        level=level,
    )


def towards_gap(start: float, end: float, level: str) -> str:
    return Message(
        "standard_gear.towards_gap",
        "The S-N line has a gap from {start} to {end} cycles. Its middle lies above the tensile strength, so go "
        "towards it, to {level}.",
        start=number(start, 3),
        end=number(end, 3),
        level=level,
    )


def fill_gap(start: float, end: float, middle: float, level: str) -> str:
    return Message(
        "standard_gear.fill_gap",
        "The S-N line has a gap from {start} to {end} cycles, and gives its middle, {middle} cycles, at {level}.",
        start=number(start, 3),
        end=number(end, 3),
        middle=number(middle, 3),
        level=level,
    )


def narrow(level: str) -> str:
    return Message(
        "standard_gear.narrow",
        "To narrow the strength, test where the results so far give even chances of a failure, at {level}.",
        level=level,
    )


def _life(failure: Observation) -> str:
    return (
        Message("standard_gear.life", "{cycles} cycles", cycles=exact(failure.cycles))
        if failure.cycles
        else Message("standard_gear.unknown_life", "an unrecorded number of cycles")
    )
