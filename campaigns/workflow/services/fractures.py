"""The lab's lists of where and how specimens break."""

from collections.abc import Sequence

from django.db import transaction

from analysis import InputError
from analysis.messages import Message
from analysis.procedures.pitting import MODES
from campaigns.history.writing import snapshot
from campaigns.models import FractureLists, Result, Role, User
from campaigns.models.fractures import ASPECTS
from campaigns.workflow.kinds import is_pitting
from campaigns.workflow.services.base import add_to_lab, lock_lab, require_known, require_role, save_lab_change

LISTS = (*ASPECTS.values(), "invalid_places")
MOST_WORDS = 30
LONGEST_WORD = 60


@transaction.atomic
def change_fracture_lists(*, actor: User, **lists: Sequence[str]) -> FractureLists:
    """Results that were logged keep their words."""
    require_role(actor, Role.MANAGER)
    require_known(lists, LISTS)
    lock_lab()
    record = FractureLists.current()
    before = snapshot(record)
    for name, words in lists.items():
        setattr(record, name, _tidy(name, words))
    places = {place.casefold(): place for place in record.places}
    if unknown := [place for place in record.invalid_places if place.casefold() not in places]:
        raise InputError(
            Message("fracture.unknown_place", "“{place}” is not among the places.", place=unknown[0]),
            field="invalid_places",
        )
    record.invalid_places = [places[place.casefold()] for place in record.invalid_places]
    if record.pk:
        return save_lab_change(record, before, "fractures.changed", actor=actor)
    return add_to_lab(record, "fractures.changed", actor=actor)


def spell_as_listed(result: Result, earlier: Result | None = None) -> None:
    """Two spellings would be two modes. A correction may keep a word that has left the lists since."""
    given = {aspect: word for aspect in ASPECTS if (word := getattr(result, aspect).strip())}
    lists = FractureLists.current() if given else None
    for aspect, word in given.items():
        listed = MODES if aspect == "mode" and is_pitting(result.campaign) else getattr(lists, ASPECTS[aspect])
        known = {each.casefold(): each for each in (*listed, getattr(earlier, aspect, ""))}
        if word.casefold() not in known:
            raise InputError(
                Message(
                    "fracture.not_listed",
                    "Choose from the lab's list, which a manager edits: {words}.",
                    words=", ".join(listed),
                ),
                field=aspect,
            )
        setattr(result, aspect, known[word.casefold()])


def proposes_invalid(place: str) -> bool:
    return bool(place) and place in FractureLists.current().invalid_places


def _tidy(name: str, words: Sequence[str]) -> list[str]:
    found = {word.strip().casefold(): word.strip() for word in words if word.strip()}
    if len(found) > MOST_WORDS or any(len(word) > LONGEST_WORD for word in found.values()):
        raise InputError(
            Message(
                "fracture.list_too_long",
                "A list has up to {most_words} entries, of up to {longest_word} characters.",
                most_words=MOST_WORDS,
                longest_word=LONGEST_WORD,
            ),
            field=name,
        )
    return list(found.values())
