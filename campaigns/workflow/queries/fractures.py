"""Where and how a campaign's specimens broke."""

from collections import defaultdict
from functools import reduce

from analysis import Outcome
from analysis.messages import Capitalized, Joined, Message, all_of, sentences
from analysis.wording import exact
from campaigns.models import Campaign, FractureLists, Result
from campaigns.models.fractures import ASPECT_WORDS, ASPECTS, as_offered
from campaigns.models.observing import raises_specimens
from campaigns.workflow.kinds import is_pitting


def fracture_in_words(result: Result) -> str:
    """Such as "Place: Gauge, origin: Inclusion, √area: 35 µm"."""
    stated = [
        Joined(": ", [ASPECT_WORDS[aspect], as_offered(word)])
        for aspect in ASPECTS
        if (word := getattr(result, aspect))
    ]
    size, depth = result.defect_size_um, result.defect_depth_um
    defect = [
        "" if size is None else Message("fracture.defect_size", "√area: {size} µm", size=exact(size)),
        "" if depth is None else Message("fracture.defect_depth", "depth: {depth} µm", depth=exact(depth)),
    ]
    words = Joined(", ", [*stated, *defect])
    return Capitalized(words) if words else ""


def failure_mode_in_words(failure_mode: str) -> str:
    """`failure_mode` is as a campaign stores it: a result's field, and one of the lab's own words."""
    aspect, _, word = failure_mode.partition(": ")
    return Joined(": ", [ASPECT_WORDS.get(aspect, aspect), as_offered(word)])


def failures_by_mode(campaign: Campaign) -> dict[str, dict[str, list[int]]]:
    """The numbers of the tests that failed, by aspect and word; "" for none stated. Unused aspects are left out."""
    found: dict[str, dict[str, list[int]]] = {aspect: defaultdict(list) for aspect in ASPECTS}
    failures = campaign.current_results().filter(outcome=Outcome.FAILURE)
    if not raises_specimens(campaign.kind):
        failures = failures.filter(run__retested=False)
    for number, *words in failures.values_list("run__number", *ASPECTS):
        for aspect, word in zip(ASPECTS, words, strict=True):
            found[aspect][word].append(number)
    return {aspect: dict(tests) for aspect, tests in found.items() if any(tests)}


def modes_on_offer(campaign: Campaign | None) -> list[str]:
    """What a campaign can be evaluated by: the words of its own failures first, then the rest of the lab's lists."""
    lists, own = FractureLists.current(), []
    if campaign and campaign.pk:
        own = [f"{aspect}: {word}" for aspect, tests in failures_by_mode(campaign).items() for word in tests if word]
        own += Campaign.objects.filter(pk=campaign.pk).exclude(failure_mode="").values_list("failure_mode", flat=True)
    listed = [f"{aspect}: {word}" for aspect, name in ASPECTS.items() for word in getattr(lists, name)]
    return list(dict.fromkeys([*own, *listed]))


def fracture_notes(campaign: Campaign) -> list[str]:
    """Failures of several kinds are evaluated as one unless the plan says otherwise, which the reader must know."""
    if campaign.failure_mode or is_pitting(campaign):
        return []
    mixed = [
        sentences(
            ASPECT_WORDS[aspect],
            Joined("", ["(", Joined(", ", (_counted(word, numbers) for word, numbers in tests.items() if word)), ")"]),
        )
        for aspect, tests in failures_by_mode(campaign).items()
        if len(set(tests) - {""}) > 1
    ]
    if not mixed:
        return []
    aspects = reduce(lambda first, last: all_of([first, last]), mixed[1:], str(mixed[0]))
    return [Message("fracture.mixed", "The failures differ in {aspects}, and are evaluated together.", aspects=aspects)]


def _counted(word: str, tests: list[int]) -> str:
    return Joined(" × ", [str(len(tests)), as_offered(word)])
