"""The guesses behind a campaign's bound, and whether they were changed once results were known."""

from dataclasses import dataclass
from typing import Any

from analysis.messages import Joined, Message
from analysis.procedures.base import guesses_in
from analysis.wording import number
from campaigns.models import Campaign, Evaluation
from campaigns.workflow.queries.both_ways import BothWays
from campaigns.workflow.queries.memory import remembers
from campaigns.workflow.queries.phrases import changed_from

GUESSES = {
    "expected_limit": Message("guess.limit", "the expected fatigue limit"),
    "expected_sd": Message("guess.deviation", "the expected standard deviation"),
    "slope": Message("guess.slope", "the assumed slope"),
    "knee_cycles": Message("guess.knee", "the assumed knee"),
    "memory": Message("guess.memory", "what is borrowed"),
}
"""By their names in an evaluation's options."""


@dataclass(frozen=True)
class ChangedGuesses:
    """A phrase for each guess, and the headlines of the same results with the old guesses and with the new."""

    changes: tuple[str, ...]
    headline_before: str
    headline_now: str

    @property
    def text(self) -> str:
        return Message(
            "guess.changed",
            "Guesses were changed after results were known: {changes}. With the first guesses: {before} With "
            "the new ones: {now}",
            changes=Joined("; ", self.changes),
            before=self.headline_before,
            now=self.headline_now,
        )


def changed_guesses(campaign: Campaign, evaluation: Evaluation | None) -> ChangedGuesses | None:
    """None unless this finished evaluation rests on other guesses than stood when the first result came."""
    if evaluation is None or not evaluation.headline or not remembers(campaign):
        return None
    earlier = campaign.evaluations.filter(version__lt=evaluation.version).order_by("version")
    first = next((options for options, results in earlier.values_list("options", "result_ids") if results), None)
    if first is None:
        return None
    old, new = (options | guesses_in(options) for options in (first, evaluation.options))
    # Release 1.0.0 could store no deviation at all, and read it from the steps as they were tested.
    old["expected_sd"] = old["expected_sd"] or new["expected_sd"]
    restored = {name: old.get(name) for name in GUESSES if old.get(name) != new.get(name)}
    changes = [changed_from(GUESSES[name], _shown(old.get(name)), _shown(new.get(name))) for name in restored]
    if bool(old["ratio"]) != bool(new["ratio"]):
        restored |= {"ratio": old["ratio"], "step": old["step"]}
        changes.append(
            Message("guess.to_normal", "the strength from lognormal to normal")
            if old["ratio"]
            else Message("guess.to_lognormal", "the strength from normal to lognormal")
        )
    if not changes:
        return None
    move = BothWays(campaign, evaluation).without(options=evaluation.options | restored)
    return ChangedGuesses(tuple(changes), move.before.headline, move.now.headline) if move else None


def _shown(guess: Any) -> str:
    if isinstance(guess, dict):
        return Message("guess.results_of", "the results of {sources}", sources=", ".join(guess["sources"]))
    return Message("guess.none", "none") if guess is None else number(guess)
