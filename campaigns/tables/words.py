"""How labs say what became of a specimen, in English, German, Polish, Czech and Russian."""

import re
import unicodedata
from functools import lru_cache

from analysis import Outcome
from campaigns.tables.numbers import tidy


def _unaccented(text: str) -> str:
    letters = unicodedata.normalize("NFD", text).replace("ł", "l")
    return "".join(char for char in letters if not unicodedata.combining(char))


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Text for comparing: lower case, no accents, and `StressAmplitude` or `stress_amplitude` as two words."""
    text = re.sub(r"(?:(?<=[a-z]{3})|(?<=^is))(?=[A-Z])|_", " ", tidy(text[:300]))
    return _unaccented(text.casefold()).replace("−", "-").replace("∆", "δ").strip()


def words_of(folded: str) -> list[str]:
    return re.findall(r"[^\W\d]+", folded)


def vocabulary(*lines: str) -> re.Pattern[str]:
    """A pattern for any of these words in folded text. `*` stands for any ending, and `~` for a space or none."""
    words = _unaccented(" ".join(lines)).replace("*", r"[^\W\d]*").replace("~", r"[\s-]?").split()
    return re.compile(rf"(?<![^\W\d])(?:{'|'.join(sorted(words, key=len, reverse=True))})(?![^\W\d])")


BROKE = vocabulary(
    "failures? failed fails? fractured? fractures broken? breaks? breakage ruptured? cracked cracks? destroyed",
    "brü?ch brueche brüche gebrochen zerbrochen dauerbruch schwingbruch ermüe?dungsbruch zahnbruch zahnfussbruch",
    "probenbruch ausfall ausgefallen versagen versagt anriss angerissen riss gerissen",
    "złama* złom* przełom* pękni* pękł* zniszcz* zerwa* uszkodz*",
    "lomu? lomem zlom* poruš* poruch* praskl* přetrž* trhlin* selhal*",
    "разруш* разр излом* слом* полом* трещин* отказ* разрыв*",
)
SURVIVED = vocabulary(
    "run~outs? ran~out run~through surviv* intact un(?:broken|failed|fractured|cracked) nonfail* nofail* passed dnf",
    "durchlae?uf* durchl durchgelaufen dauerlae?ufer ungebrochen nicht(?:bruch|brüe?che) üe?berleb* intakt bestanden",
    "nie(?:złama|pękni|pękł|zniszcz|zerwa|uszkodz)* przetrwa* wytrzymał[ao]? cał[ay]",
    "ne(?:zlom|poruš|praskl|přetrž)* vydržel* přežil* doběh* cel[ýá]",
    "не(?:разруш|слом)* выдержал* выстоял* цел целый целая (?:прош[её]л|прошла)~базу",
)
SUSPENDED = vocabulary(
    "suspend* suspension interrupted aborted discontinued abgebrochen abbruch unterbrochen",
    "przerwan* wstrzyman* přeruš* pozastav* прерван* приостановл*",
)
INVALID = vocabulary(
    "invalid void excluded? discarded rejected ungüe?ltig* verworfen ausgeschlossen",
    "nieważn* odrzucon* wykluczon* neplatn* vyřazen* vyloučen* недеиствит* исключен* брак забракован* незачет*",
)
VALID = vocabulary("valid validity güe?ltig* ważn* platn* деиствит* зачет*")
CENSORED = vocabulary("censored right~censored zensiert cenzurowan[aey] cenzorovan[áéý] цензурирован[оа]?")
NEGATION = vocabulary("no not non without didn kein keine nicht ohne nie bez brak ne nedošlo не без нет")

_FILLER = vocabulary(
    "did t was has the in at of a fatigue specimen sample test tooth root notch gauge gage length section surface",
    "probe versuch im am an der kerbe messlänge messlaenge oberflae?che próbka próbki próba zmęczeniow* się",
    "uległ[ao]? došlo k снят",
    "vzorek vzorku únavov* zkouška se образец образца усталостн* испытание",
)
_SHORT = {
    **dict.fromkeys(("f", "b", "exact", "uncensored"), Outcome.FAILURE),
    **dict.fromkeys(("r", "ro", "r/o", "r.o", "o.b", "o. b", "d", "dl", "nf", "pass", "right", "база"), Outcome.RUNOUT),
}
USUALLY = {
    **dict.fromkeys(("x", "х", "×", "✗", "✕", "●", "•", "nok", "n.i.o", "nio"), Outcome.FAILURE),
    **dict.fromkeys(("o", "о", "○", "◯", "→", "->", ">", "ok", "i.o", "io", "s", "c"), Outcome.RUNOUT),
}
"""Signs with a usual meaning that some labs reverse. They count only where the cycles do not speak against them."""

YES = frozenset(
    ("1", "true", "t", "yes", "y", "ja", "j", "wahr", "tak", "prawda", "ano", "a", "pravda", "да", "истина")
)
NO = frozenset(("0", "false", "no", "n", "nein", "falsch", "nie", "falsz", "ne", "nepravda", "нет", "ложь"))
TICKS = frozenset(("x", "х", "×", "✗", "✕", "✓", "✔", "√", "+", "*", "●", "•"))
RINGS = frozenset(("o", "о", "○", "◯"))
DASHES = frozenset(("", "-", "–", "—", "--"))


def token(text: str) -> str:
    """A short cell in the form that the sets above hold: "1,0" as "1", "Yes." as "yes"."""
    return re.sub(r"(?<=^[01])[.,]0+$", "", fold(text)).rstrip(".!")


@lru_cache(maxsize=4096)
def outcome_of(text: str) -> Outcome | None:
    """The outcome that a cell states. None if it says anything more: "power failure" is no failure of a specimen."""
    folded = token(text)
    if folded in _SHORT:
        return _SHORT[folded]
    parts = [part for part in re.split(r"[(),/]", folded) if part.strip()]
    if len(parts) > 1 and len(agreed := {outcome_of(part) for part in parts}) == 1:  # "run-out (no failure)"
        return agreed.pop()
    answered = re.fullmatch(r"(\w+) ?(?:\(| [-–—] )([^()]{3,})\)?", folded)
    if answered and answered[1] in YES | NO:  # "No (run-out)" answers the column's title, then says what it means.
        return outcome_of(answered[2])
    negated = bool(NEGATION.search(folded))
    meanings = (
        (BROKE, Outcome.FAILURE, Outcome.RUNOUT),
        (SURVIVED, Outcome.RUNOUT, Outcome.FAILURE),
        (CENSORED, Outcome.RUNOUT, Outcome.FAILURE),
        (SUSPENDED, Outcome.SUSPENDED, None),
        (INVALID, Outcome.INVALID, None),
        (VALID, None, Outcome.INVALID),
    )
    found = [(words, opposite if negated else outcome) for words, outcome, opposite in meanings if words.search(folded)]
    if len(found) != 1 or "?" in folded:
        return None
    words, outcome = found[0]
    rest = _FILLER.sub("", NEGATION.sub("", words.sub("", folded), count=1))
    return None if words_of(rest) or (negated and _negates_nothing(folded, words)) else outcome


def _negates_nothing(folded: str, word: re.Pattern[str]) -> bool:
    """As in "no, broken", "no/broken", "failure (no)", "Failure no." and "broke at notch no 2"."""
    phrases = re.split(r"[./|=>()\[\]–—]| -|- ", folded)
    together = any(NEGATION.search(phrase) and word.search(phrase) for phrase in phrases)
    return not together or bool(re.search(r"[,;:\d]|\bno$", folded))
