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
    "lom[uy]? lomem zlom* poruš* poruch* praskl* přetrž* trhlin* selhal*",
    "разруш* разр излом* слом* полом* трещин* отказ* разрыв*",
)
SURVIVED = vocabulary(
    "run~outs? ran~out run~through surviv* intact un(?:broken|failed|fractured|cracked) nonfail* nofail* passed dnf",
    "durchlae?uf* durchl durchgelaufen dauerlae?ufer ungebrochen nicht(?:bruch|brüe?che) üe?berleb* intakt bestanden",
    "nie(?:złama|pękni|pękł|zniszcz|zerwa|uszkodz)* przetrwa* wytrzymał[ao]? cał[ay]",
    "baza~osiągnięta",
    "ne(?:zlom|poruš|praskl|přetrž)* vydržel* přežil* doběh* cel[ýá]",
    "не(?:разруш|слом)* выдержал* выстоял* цел целый целая (?:прош[её]л|прошл[аи])~базу база~пройдена",
)
SUSPENDED = vocabulary(
    "suspend* suspensions? interrupted aborted discontinued abgebrochen abbruch abbrüe?che unterbrochen",
    "przerwan* wstrzyman* zawiesz* přeruš* pozastav* прерван* приостанов*",
    "stopped~early vorzeitig~beendet předčasně~ukončen* снят[аоы]?~досрочно",
)
INVALID = vocabulary(
    "invalid void excluded? discarded rejected ungüe?ltig* verworfen ausgeschlossen",
    "nieważn* odrzucon* wykluczon* neplatn* vyřazen* vyloučen* недеиствит* исключен* брак забракован* незачет*",
)
VALID = vocabulary("valid validity güe?ltig* ważn* platn* деиствит* зачет*")
CENSORED = vocabulary("censored right~censored zensiert cenzurowan[aey] cenzorovan[áéý] цензурирован[оа]?")
NEGATION = vocabulary("no not non without didn kein keine nicht ohne nie bez brak ne nedošlo не без нет")
STOPPED = vocabulary(
    "stop stopped halted removed terminated withdrawn abandoned cancell?ed unfinished taken~(?:off|out) switched~off",
    "still~running ongoing in~progress no~damage undamaged limit~reached reached~(?:the~)?limit",
    "gestoppt angehalten ausgebaut entnommen beendet abgeschaltet abgestellt lae?uft~noch grenz*~erreicht",
    "zatrzyman* zdjęt* wyjęt* zakończon* wycofan* w~toku zastav* ukonč* vyjmut* sejmut* odebrán* stále~běží",
    "останов* снят[аоы]? прекращ* продолжается",
)
"""These leave open whether the specimen was still whole."""
PERHAPS_WHOLE = vocabulary(
    "r[./]?o dl n\\.b ok infinite limit ended end~of~test paused? outage power~(?:cut|loss) fault malfunction",
    "whole one~piece unharmed held withstood lasted endured n[./]f heil ganz gehalten ausgehalten",
    "dauerfest* grenzlastspiel* versuchsende pausiert stromausfall störung *defekt *schaden awari* przerw* výpad*",
    "сбо[ий] отключени* баз[аеуы]",
)
NONE_SEEN = vocabulary("none never nebyl* nenastal* nevznikl* niewidoczn* отсутств*")
DAMAGE = vocabulary("damage* schae?d* poškoz* поврежд*")
AGAIN = vocabulary(
    "re~test* re~start* re~used resumed continued then earlier previous* erneut* fortgesetzt weiter* hochgesetzt dann",
    "ponown* wznowion* potem znovu pokrač* poté повторн* продолж* затем",
)
RIG = vocabulary(
    "grips? clamp* jaws? threads? fixture outside power rig machine pump motor controller sensor hydraulic*",
    "einspann* spannback* gewinde* ausserhalb strom* *maschine prüe?fstand uchwy* szczęk* gwin* poza zasilani* maszyn*",
    "upnutí upín* čelist* závit* mimo proudu stroj* захват* зажим* резьб* вне питани* машин* стенд*",
)
"""Beside a word for failure, these say that it was not the specimen's, or not where it counts."""
_INSPECTION = "inspect* check* inspektion* kontrol* przegląd* inspekc* prohlíd* осмотр* контрол* проверк*"
_EARLIER = "before prior~to vor vorher przed wcześniej před dříve до ранее раньше"
INSPECTION = vocabulary(_INSPECTION)
UNSEEN = vocabulary(_INSPECTION, _EARLIER, "between found overnight zwischen vorgefunden między mezi между обнаруж*")
"""Beside a word for failure, these say that the count may not be the life."""
_BEFORE = vocabulary(_EARLIER)
_ADVERBS = ("vorher", "wczesniej", "drive", "ранее", "раньше")
_FIRST_LOOK = vocabulary(_INSPECTION, "first erste[rn]? pierwsz* první* перв*")

_STILL_WHOLE = re.compile(r", (?:intact|intakt|bez poruseni|bez uszkodzen|целым)$")
_LEFT_CENSORED = vocabulary(
    "left~censored links~zensiert (?:cenzurowan.~)?lewostronnie (?:cenzorovan.~)?zleva",
    "had~broken~before~its~count war~vor~seiner~schwingspielzahl~gebrochen nastal~před~uvedeným~počtem~cyklů",
    "złamała~się~przed~podaną~liczbą~cykli разрушился~раньше~этого~числа~циклов",
)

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
SIGNS = frozenset((*USUALLY, *TICKS, *RINGS, *(sign for sign in _SHORT if len(sign) <= 2)))


def token(text: str) -> str:
    """A short cell in the form that the sets above hold: "1,0" as "1", "Yes." as "yes"."""
    return re.sub(r"(?<=^[01])[.,]0+$", "", fold(text)).rstrip(".!")


@lru_cache(maxsize=4096)
def outcome_of(text: str) -> Outcome | None:
    """The outcome that a cell states. None if it says anything more: "power failure" is no failure of a specimen."""
    folded = token(text)
    if folded in _SHORT:
        return _SHORT[folded]
    if (whole := _STILL_WHOLE.search(folded)) and outcome_of(folded[: whole.start()]) is Outcome.SUSPENDED:
        return Outcome.SUSPENDED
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


def says_before(text: str) -> bool:
    """Whether a token says that the specimen broke before its count: "broke before", "left-censored"."""
    if _LEFT_CENSORED.fullmatch(text):
        return True
    before = _BEFORE.search(text)
    if not before or re.search(r"\d", text):
        return False
    if BROKE.match(text[before.end() :].strip()) and before[0] not in _ADVERBS:  # "before failure", "до разрушения"
        return False
    rest = _FIRST_LOOK.sub("", _BEFORE.sub("", text)).strip()
    return len(rest) > 2 and outcome_of(rest) is Outcome.FAILURE


def _negates_nothing(folded: str, word: re.Pattern[str]) -> bool:
    """As in "no, broken", "no/broken", "failure (no)", "Failure no." and "broke at notch no 2"."""
    phrases = re.split(r"[./|=>()\[\]–—]| -|- ", folded)
    together = any(NEGATION.search(phrase) and word.search(phrase) for phrase in phrases)
    return not together or bool(re.search(r"[,;:\d]|\bno$", folded))
