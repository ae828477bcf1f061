"""What a column's title says: which part it can play, how surely, and in what unit."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from campaigns.tables import words
from campaigns.tables.units import Unit, find_scale, find_unit
from campaigns.tables.words import fold, vocabulary, words_of

OVER_CORRECTION = " over Y_ST"
"""Ends the name of gear levels that are on the scale of σ_Flim."""

_STRESS = vocabulary(
    "stress stresses sigma* *spannung* beanspruchung* naprężeni* naprężeń napětí напряжени* σ* δσ δs",
    "s~a s~max s~amp s~alt s~range s~nom sig~a sig~max τ[a-zа]? τmax tau tau~a",
)
_LOAD = vocabulary(
    "loads? loading force torque moment f~a f~max p~max p~a δf δp ober(?:last|kraft) prüe?f(?:last|kraft)",
    "last(?![\\s-](?:[a-z]{4}|ok))",  # Before another word it is English: "last inspection".
    "last(?:amplitude|niveau|horizont|stufe|höhe) belastung* kraft* *moment obciążeni* siła siły zatížení síla síly",
    "нагрузк* сила силы усили* момент*",
)
_FORCE = vocabulary("force *kraft* siła siły síla síly сила силы усили* f~a f~max δf")
_TORQUE = vocabulary("torque *moment момент*")
_LEVEL = vocabulary("s level niveau horizont poziom hladina úroveň уровень strength")
_CONVENTIONS = {
    "range": vocabulary(
        "range δ* delta* *schwingbreite doppelamplitude double~amplitude peak~to~peak 2~σ~a 2~s~a zakres* rozkmit*",
        "rozpětí размах*",
    ),
    "amplitude": vocabulary(
        "*amplitud* ampl? alt alternating *ausschlag* амплитуд* [σsτf]~[aа] sigma~a sig~a σamp samp"
    ),
    "maximum": vocabulary(
        "max* peak upper ober* maks* górn* horní макс* наибольш* [σsτfp]max sigmamax sigmax σ~o σ~h σмакс",
        "contact~stress",
    ),
}
_NOT_LEVEL = vocabulary(
    "mean average avg min minim* lower ratio r residual yield proof ultimate tensile~strength uts rm re rp reh",
    "concentration intensity factor modulus strain type mode kind direction rate frequency cell limit hardness steps?",
    "mittel* unter* eigen* *verhae?ltnis *grenze zugfestigkeit *art *frequenz e~modul [σsf]~m [σsfp]min",
    "σ~u σ~[bв] σт σ~y σ~ср średni* współczynnik rodzaj typ granica własn* střední dolní poměr součinitel mez druh",
    "средн* мин минимальн* коэффициент* асимметри* предел* вид тип остаточн* lg log ln date time datum pre~load vor*",
    "ys ts s~[uy] sut syt ft[uy] σ~(?:ys|uts|ult|[wd]) sigma~(?:[uyb]|ys|uts|ult) offset flow streck* fliess* dehn*",
    "(?:compressive|flexural|static)~strength plastyczności kluzu текучести прочности",
    "sigma~m sigmamin error deviation abweichung e modified updated changed name",
)
_STRENGTH = vocabulary("strength (?:fracture|breaking|rupture|static)~stress bruchspannung")
_PROPERTY = re.compile(r"(?:σ|sigma|\bs) ?(?:0[.,]?2|-1)\b|0[.,]2 ?%")
"""The proof stress and the fatigue limit, by their symbols."""
_LOGARITHM = re.compile(r"(?<![^\W\d])(?:(lg|log ?10|ln)|log)(?:(?![^\W\d])|(?=(?:nf?|s|σa?)\b))")
_MEASURED = vocabulary(
    "measured actual achieved gemessen* ist ist(?:wert|spannung|last) zmierzon* rzeczywist* naměřen* skutečn*",
    "измерен* фактическ*",
)
_CYCLES = vocabulary(
    "cycles? cyc life lives lifetime endurance revolutions ncycles n~f n~b n~cyc* *spiel *spiele *spielzahl*",
    "*lastwechsel* *zyklen* zyklus lebensdauer schwingungen umdrehungen lw lsp ssp cykl* trwałoś* kmit* životnost*",
    "цикл* долговечност* наработк* n~[рpц]",
)
_NOT_CYCLES = vocabulary(
    "frequency rate speed hz гц rpm per min sec s h hrs? hours? std time duration blocks? log lg ln log~n lg~n",
    "predicted calculated expected estimated planned target mean average median ratio *frequenz grenz* soll* berechn*",
    "częstot* czas* graniczn* obliczen* frekvence mezní частот* базов* база расчет* ч час* мин асимметри* коэффициент*",
    "цикла средн* initiation anriss* inicjac* iniciac* зарожд* date",
)
_LIMIT = vocabulary("limit max maximum run~outs? durchlae?ufer*")
_SPECIMEN = vocabulary(
    "specimens? samples? spec coupon test~piece probe proben(?:nr|nummer|bezeichnung|name|kennung|id)? prüe?fling*",
    "prüe?fkoe?rper próbk* próbek vzork* vzorek těleso образ(?:ец|ца|цов|цы)",
)
_CODE = vocabulary(
    "id code name label serial identifier designation marking bezeichnung kennung kennzeichnung oznaczenie kod",
    "označení шифр маркировка код обозначение",
)
_NUMBERING = vocabulary(
    "no nr num number test run bar pair gear part versuch* nummer lfd stab zahnrad radpaar lp l p numer próba sl",
    "para~kół pręt číslo č poř zkouška zkoušky tyče? номер п пп испытани* опыт*",
)
_NOT_SPECIMEN = vocabulary(
    "type design shape geometry diameter width thickness length area size temperature hardness roughness material",
    "batch count mm мм rate date operator rig machine form durchmesser średnica průměr диаметр",
    "typ тип liczba počet число количество status state result outcome stress",
)
_OUTCOME = vocabulary(
    "outcomes? results? status state event censor* cens delta flag indicator *ergebnis* resultat befund",
    "zustand ausgang",
    "zensier* zensur* wynik* rezultat stan cenzur* výsled* stav cenzor* результат* исход итог статус",
    "состояние цензур*",
)
_DETAIL = vocabulary(
    "location site origin position mode type place criterion date time depth length angle surface area cause photo mm",
    "initiation probability ort lage art miejsce rodzaj typ místo druh место характер вид тип причина limit",
    "iniciace způsob",
)
_OTHERS = {
    "broken_notch": vocabulary(
        "(?:broken|failed|fractured|failure)~notch notch~(?:broken|failed) gebrochene~kerbe bruchkerbe",
        "(?:złamany|pęknięty)~karb (?:zlomený|porušený)~vrub разрушенный~надрез",
    ),
    "notches": vocabulary("notches notch~count kerben kerbanzahl karbów karby vrubů vruby надрезов надрезы"),
    "note": vocabulary(
        "notes? comments? remarks? reason observations? bemerkung* anmerkung* kommentar* notiz* hinweis* grund",
        "uwag* notatk* komentarz* powód poznámk* komentář důvod примечани* комментари* причина",
    ),
    "order": vocabulary("test~order sequence order reihenfolge kolejność pořadí порядок очередность"),
    "series": vocabulary(
        "material series batch heat group temperature werkstoff serie charge gruppe temperatur materiał seria partia",
        "temperatura šarže teplota материал серия партия температура (?:stress|load)~ratio r~ratio *verhae?ltnis",
    ),
}
_COUNT = vocabulary(
    "counts? qty quantity (?:number|no\\.?)~of~(?:specimens|samples|tests|units) number~in~state",
    "anzahl(?:~der)?~proben",
    "anzahl probenzahl stüe?ck(?:zahl)? (?:liczba|ilość)~próbek počet~vzorků (?:число|количество|кол~во)~образцов",
)
_BOOKKEEPING = vocabulary(
    "date time day operator technician tester entered imported source rig machine station by started ended recorded",
    "datum zeit prüe?fer bearbeiter *maschine prüe?fstand data maszyna stanowisko stroj obsluha дата время машина",
    "оператор",
)
_TREATMENT = vocabulary(
    "data~set treatment ag(?:e)?ing hold* dwell exposure soak* temper* anneal* peening machined made produced",
    "manufactured material powder",
)
_PLAIN = vocabulary(
    "of to in at the until x no nr number num count total tested test applied nominal nom net root tooth local bending",
    "axial shear cyclic fatigue failure fracture rupture level value n f a s bis zum anzahl zahl der",
    "ertragene? erreichte?",
    "bruch soll liczba ilość do zniszczenia złamania nominaln* zmęczeniow* w počet lomu poruchy porušení jmenovit* v",
    "число количество кол во до разрушения номинальн* нагружения в цикла over y st yst units? pcs szt шт",
)


@dataclass(frozen=True)
class Heading:
    """`rank` orders the candidates for one role; equals are asked about. `doubt` is what may be an unknown unit."""

    role: str = ""
    rank: int = 0
    unit: Unit | None = None
    scale: float | None = None
    quantity: str = ""
    convention: str = ""
    doubt: str = ""


@lru_cache(maxsize=4096)
def heading(title: str) -> Heading:
    """The role is "" for a title that says nothing known, and "other" for one that names something of no use here."""
    text = fold(title)
    if _COUNT.fullmatch(text):
        return Heading("count", 1)
    if logarithm(title):  # It ranks below a column with the numbers themselves.
        inner = heading(without_logarithm(title))
        return replace(inner, rank=1) if inner.role == "cycles" else Heading("other")
    for role in ("broken_notch", "notches"):
        if _OTHERS[role].search(text) and not _DETAIL.search(text):
            return Heading(role, 1)
    cycles, level = as_cycles(title), as_level(title)
    # "Амплитуда напряжений цикла, МПа" is a stress, and "Load cycles" and "Number of stress cycles" are counts.
    if level.role and (not cycles.role or (level.unit and level.unit.name != "N") or level.convention):
        return level
    if cycles.role and not (level.unit and level.unit.name != "N"):
        return cycles
    if is_outcome_title(text) or text in ("f/s", "f/r", "b/d") or names_runouts(text) or asks_use(text):
        return Heading("outcome", 1)
    for role in ("note", "order", "series"):
        if _OTHERS[role].search(text):
            return Heading(role, 1)
    if text == "r":
        return Heading("series", 1)
    if title.strip().lower() in ("c", "p"):  # Elements, degrees or a load. The Czech č, for a number, folds to c.
        return Heading("other")
    if rank := _specimen_rank(text):
        return Heading("specimen", rank)
    known = (_NOT_LEVEL, _NOT_CYCLES, _NOT_SPECIMEN, _DETAIL)
    return Heading("other" if any(words.search(text) for words in known) else "")


def logarithm(title: str) -> str:
    """ "lg" or "ln" for a title that names a logarithm, and "log" where it leaves the base open."""
    match = _LOGARITHM.search(fold(title))
    return "" if not match else "ln" if match[1] == "ln" else "lg" if match[1] else "log"


def without_logarithm(title: str) -> str:
    return re.sub(r"^\s*[(\[]([^()\[\]]*)[)\]]", r"\1", _LOGARITHM.sub(" ", fold(title))).strip()


def as_level(title: str) -> Heading:
    """A title read as that of a stress or load, whether or not it looks like one."""
    # "Stress at R = 0.1" is still a stress, and the m of "N m" is no mean.
    unit, text = find_unit(re.sub(r"\br ?= ?-?[\d.,]+", " ", fold(title)))
    convention = next((name for name, words in _CONVENTIONS.items() if words.search(text)), "")
    if unit:
        measures = unit.measures
    else:
        measures = next((n for n, w in (("Torque", _TORQUE), ("Force", _FORCE)) if w.search(text)), "Stress")
    names = {"": measures, "maximum": f"Maximum {measures.lower()}"}
    known = (_STRESS, _LOAD, _LEVEL, _MEASURED, _PLAIN, *_CONVENTIONS.values())
    found = Heading(
        unit=unit,
        quantity=names.get(convention, f"{measures} {convention}") + (OVER_CORRECTION if "over y st" in text else ""),
        convention=convention,
        doubt=_doubt(text, known, r"10 ?\^|[x×] ?10|100|/ ?[^\W\d]", brackets=unit is None),
    )
    in_stress_units = unit is not None and unit.measures == "Stress"
    if _NOT_LEVEL.search(text) or _PROPERTY.search(text):
        return found
    if _STRESS.search(text):
        rank = 6
    elif _LOAD.search(text) or _CONVENTIONS["amplitude"].search(text):
        rank = 6 if in_stress_units else 4
    elif _LEVEL.fullmatch(re.sub(r"[(\[].*", "", text).strip(" ,/")) or (in_stress_units and not _unknown(text, known)):
        rank = 6 if in_stress_units else 2
    elif in_stress_units or (unit and (unit.name in ("kN", "N·m") or words_of(text) in (["f"], ["p"]))):
        rank = 2
    else:
        return found
    role = "measured_stress" if _MEASURED.search(text) else "stress"
    return replace(found, role=role, rank=rank - bool(_unknown(text, known) and not convention))


def as_cycles(title: str) -> Heading:
    """A title read as that of a count of cycles, whether or not it looks like one."""
    text = re.sub(r"^(nf?)x", r"\1 x", fold(title))
    # In "Cycles (run-out at 10^7)" the power is the limit, not the unit.
    text = re.sub(r"[(\[][^()\[\]]*(?:run.?out|limit|max|durchl|grenz|баз|>)[^()\[\]]*[)\]]", " ", text)
    scale, text = find_scale(re.sub(r"\[1\]|\(1\)|\(s\)", " ", text))
    known = (_CYCLES, _PLAIN, _LOAD, _STRESS)
    found = Heading(scale=scale, doubt=_doubt(text, known, r"\d\d", brackets=True))
    if _NOT_CYCLES.search(text):
        return found
    if is_bare_n(text):  # A title with unknown words does not outrank it.
        return replace(found, role="cycles", rank=3)
    if _CYCLES.search(text):
        return replace(found, role="cycles", rank=1 if _LIMIT.search(text) else 4 - bool(_unknown(text, known)))
    return found


def is_bare_n(title: str) -> bool:
    """The symbol alone, or with a word for the upper end of an interval."""
    words = words_of(find_scale(fold(title))[1])
    return [word for word in words if word not in ("x", "х", "in", "to", "bis", "do", "до")] == ["n"]


def is_outcome_title(text: str) -> bool:
    named = (_OUTCOME, words.BROKE, words.SURVIVED, words.SUSPENDED, words.INVALID, words.VALID)
    return any(pattern.search(text) for pattern in named) and not _DETAIL.search(text)


def names_runouts(text: str) -> bool:
    """By the usual abbreviations. Ro and dL are a radius and an elongation too, so the cells must bear it out."""
    return bool(re.fullmatch(r"(?:r[./]?o\.?|dl) ?\??", text))


def asks_use(text: str) -> bool:
    return bool(re.fullmatch(r"(?:used?|included?|verwend(?:en|et))(?: (?:in|for) (?:the )?\w+)? ?\??", text))


def names_strength(title: str) -> bool:
    """That is the level of a static test. Beside lives it may be the level, or a property of the material."""
    return bool(_STRENGTH.search(text := fold(title))) and not any(w.search(text) for w in _CONVENTIONS.values())


def is_bookkeeping(title: str) -> bool:
    """The time of a treatment is a condition, and the time of a test is not."""
    return bool(_BOOKKEEPING.search(title)) and not _TREATMENT.search(title)


def beside_cycles(title: str) -> str:
    """What a title says apart from naming a count and its unit: "from" for "No. of cycles from [10³]"."""
    return " ".join(_unknown(find_scale(fold(title))[1], (_CYCLES, _PLAIN)))


def is_unit_or_symbol(text: str) -> bool:
    """Whether a cell could be the second line of a header: [MPa], ×10³, σa."""
    folded = fold(text)
    if re.fullmatch(r"[(\[].*[)\]]", folded) or heading(text).role in ("stress", "cycles"):
        return not re.match(r"[>≥]? ?\d", folded) or bool(re.match(r"10\^|1000 ?[^\W\d]|2 ?n", folded))
    rest = find_scale(find_unit(folded)[1])[1]
    return rest != folded and not re.search(r"\d", rest) and not _unknown(rest, (_CYCLES, _PLAIN))


def _specimen_rank(text: str) -> int:
    if _NOT_SPECIMEN.search(text):
        return 0
    known = (_SPECIMEN, _CODE, _NUMBERING, _PLAIN)
    if _SPECIMEN.search(text):
        return 2 if _unknown(text, known) else 4 + bool(_CODE.search(text))
    if _unknown(text, known):
        return 0
    return 3 if _CODE.search(text) else int(text == "#" or bool(_NUMBERING.search(text)))


def _unknown(text: str, known: tuple[re.Pattern[str], ...]) -> list[str]:
    for pattern in known:
        text = pattern.sub(" ", text)
    return words_of(text)


def _doubt(text: str, known: tuple[re.Pattern[str], ...], factor: str, *, brackets: bool) -> str:
    """A factor, or something in brackets, that was not understood and may change what the numbers mean."""
    if re.search(factor, text) and (re.search(r"\d", text) or _unknown(text.partition("/")[2], known)):
        return text
    inside = " ".join(re.findall(r"[(\[]([^()\[\]]*)", text))
    return inside if brackets and _unknown(inside, known) else ""
