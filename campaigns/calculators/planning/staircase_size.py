"""How many specimens a staircase needs for the median fatigue limit. No formula tells it, so it is rehearsed."""

from analysis.errors import InputError
from analysis.messages import Message, Plural
from analysis.planning import Aim, AssumedMaterial, propose
from analysis.planning.rehearsal import Score, score
from analysis.planning.sizing import fewest_specimens
from analysis.procedures import Staircase
from analysis.simulation.material import LEAST_VARIATION, MOST_VARIATION
from analysis.wording import percent
from campaigns.presentation import Summary

ANY_LIMIT = 100
"""Errors are relative, so the limit's own size does not matter."""


def staircase_size(variation: float, within: float) -> tuple[int | None, Summary]:
    if not LEAST_VARIATION <= variation <= MOST_VARIATION:
        words = Message("sample_size.limit_scatter", "A fatigue limit scatters by 0.1 % to 25 %; 3 % to 8 % is usual.")
        raise InputError(words, field="variation")
    material, aim = AssumedMaterial(expected_limit=ANY_LIMIT, expected_sd=variation * ANY_LIMIT), Aim(probability=0.5)

    def tried(specimens: int) -> Score:
        return score(propose("staircase", material, specimens=specimens), material, aim=aim)

    n, found = fewest_specimens(Staircase, tried, within, aim.confidence)
    enough = found.will_do(within, aim.confidence)
    if enough:
        headline: str = Plural(
            "sample_size.needed_for_limit",
            "Test {n} specimen in a staircase to know the 50 % fatigue limit within ±{mean} in 9 campaigns of 10.",
            "Test {n} specimens in a staircase to know the 50 % fatigue limit within ±{mean} in 9 campaigns of 10.",
            n,
            mean=percent(within),
        )
    else:
        headline = Message("rehearsal.none_reaches", "No plan reaches an error of {wanted}.", wanted=percent(within))
    detail = Message(
        "sample_size.by_rehearsal",
        "It is found by rehearsal, after a guess as good as guesses are. A limit at a lower failure probability needs "
        "more specimens.",
    )
    return n if enough else None, Summary(headline, detail)
