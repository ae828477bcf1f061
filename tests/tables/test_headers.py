import pytest

from analysis import Outcome
from campaigns.tables.headers import heading
from campaigns.tables.words import outcome_of


def each(text):
    return [title.strip() for title in text.replace("\n", "|").split("|") if title.strip()]


TITLES = {
    "stress": """stress|STRESS|Stress_MPa|StressAmplitude|S|Sa|S_a [MPa]|σa|σ_a, MPa|σ max
        Smax (ksi)|Δσ|sigma_a|load|MPa
        Alternating stress|Stress level|Stress (R=-1)|Applied stress, N/mm²|Amplitude|Level|?a [MPa]|Cyclic stress|τa
        Spannung|Spannungsamplitude [N/mm2]|Oberspannung|Nennspannung|Lastniveau|Spannungsausschlag|Zahnfußspannung
        Kraft F [kN]|Drehmoment [Nm]|Naprężenie σa|Amplituda naprężenia|Obciążenie [kN]|Napeti|Amplituda napětí
        Zatížení|Напряжение|Амплитуда напряжений цикла, МПа|Максимальное напряжение цикла|Нагрузка, кН|σа, кгс/мм²
        Load (N)|F [N]|Torque, N m|Stress S [Mpa]|Strength [MPa]|Pseudo-stress (ksi)|Spannungshorizont""",
    "cycles": """cycles|N|Nf|N_f|N [-]|Cycles to failure|No. of cycles|Number of load cycles|Fatigue life|Life (cycles)
        Cycle count|Stress cycles|cycles_to_failure|Cycles (N)|Nf, cycles|Lifetime|Load cycles N|Cycles at end of test
        Schwingspiele|Schwingspielzahl N|Bruchlastspielzahl|Lastwechsel|Zyklen|Anzahl der Zyklen|Lastspiele bis Bruch|LW
        Liczba cykli do zniszczenia|Trwałość N|Cykle|Počet cyklů|Počet kmitů do lomu|Životnost|Cykly|N [1]
        Число циклов до разрушения|Кол-во циклов|Долговечность N|Циклы|Наработка, цикл.|N, циклов|Max cycles""",
    "outcome": """outcome|Result|Status|Failed?|Run-out|runout|fracture|Censoring Indicator|Failure/Runout|Broken (y/n)
        Ergebnis|Bruch|kein Bruch|Durchläufer|Durchlaeufer|Wynik próby|Złamana|Výsledek|Lom
        Bez lomu|Результат испытания""",
    "specimen": """specimen|Specimen ID|Sample No.|ID|No.|#|Test no|Probe|Proben-Nr.|Probennummer|Prüfling|Nr próbki|Lp.
        Vzorek č.|Číslo vzorku|Образец|№ образца|№ п/п|Шифр""",
    "measured_stress": "Measured stress [MPa]|measured_stress|Ist-Spannung|Naprężenie rzeczywiste|Фактическое σ",
    "notches": "Notches|Number of notches|Anzahl Kerben|Liczba karbów|Počet vrubů",
    "broken_notch": "Broken notch|broken_notch|Gebrochene Kerbe",
    "note": "Note|Comments|Reason|Bemerkung|Uwagi|Poznámka|Примечание",
}
NEITHER = """Mean stress [MPa]|σm [MPa]|Sm|Min stress|Smin|Stress ratio R|R|Yield stress (MPa)
    Rm [MPa]|UTS (MPa)|E [GPa]
    Residual stress|Stress concentration factor|Load type|Load ratio|Strain amplitude
    Frequency [Hz]|n [1/min]|lg S
    Life [h]|Cycles per minute|Predicted life|Cycles to crack initiation|Mittelspannung|Unterspannung|Eigenspannung
    Spannungsverhältnis|Grenzlastspielzahl|Naprężenie średnie|Střední napětí|Среднее напряжение цикла|База, циклов
    Коэффициент асимметрии цикла|Specimen diameter [mm]|Fracture location|Failure mode|Last modified|Last name|Load cell
    Diameter|Date|Operator|Rig|Fatigue limit [MPa]|Rp0.2 [MPa]|Bruchort"""


@pytest.mark.parametrize("role", TITLES)
def test_titles_in_five_languages(role):
    assert {title: found.role for title in each(TITLES[role]) if (found := heading(title)).role != role} == {}
    assert {title: found.doubt for title in each(TITLES[role]) if (found := heading(title)).doubt} == {}


def test_titles_of_other_things_play_no_part():
    assert {title: role for title in each(NEITHER) if (role := heading(title).role) in TITLES} == {}


@pytest.mark.parametrize(
    ("scale", "titles"),
    [
        (None, "Cycles|Cycles (run-out at 10^7)|Cycles [max 1e7]|Lastspiele|Cycle(s)"),
        (
            1e3,
            """kcycles|kCycles|Kilocycles|Thousands of Cycles|Cycles ×10³|Cycles (x1000)|N/1000
            N·10⁻³|N x 10^3|Cycles [k]
            Cycles (000s)|Life, 1000 cycles|Lastspiele in Tsd.|N [tys. cykli]|Počet cyklů (tis.)|N, тыс. циклов|Nx103
            N*10-3|Cycles in thousands (x 1,000)|kcykle|N×10³""",
        ),
        (1e5, "N·10^5"),
        (
            1e6,
            """Mcycles|Million cycles|Cycles (millions)|N [10^6]|N ×10⁶|Cycles 1e6
            Schwingspiele [Mio.]|Liczba cykli, mln
            Cykly [mil.]|N, млн циклов|Millions of revolutions|Cycles (M)|N [1E+06]|megacycles""",
        ),
        (0.5, "Reversals to failure|2Nf"),
    ],
)
def test_multipliers_of_cycles(scale, titles):
    found = {title: (h.role, h.scale, h.doubt) for title in each(titles) if (h := heading(title))}
    assert {title: got for title, got in found.items() if got != ("cycles", scale, "")} == {}


@pytest.mark.parametrize(
    "title", ["Cycles x 500", "N [10?]", "Cycles (lakh)", "Stress [tsi]", "Stress, t/cm2", "σ ×10 MPa"]
)
def test_an_unknown_unit_is_doubted(title):
    assert heading(title).doubt


@pytest.mark.parametrize(
    ("title", "quantity", "unit"),
    [
        ("Stress range Δσ [N/mm²]", "Stress range", "MPa"),
        ("Schwingbreite [MPa]", "Stress range", "MPa"),
        ("2σa [MPa]", "Stress range", "MPa"),
        ("σa [N·mm⁻²]", "Stress amplitude", "MPa"),
        ("Oberspannung in MPa", "Maximum stress", "MPa"),
        ("Smax, ksi", "Maximum stress", "ksi"),
        ("Напряжение, кгс/мм²", "Stress", "kgf/mm²"),
        ("Load amplitude [kN]", "Force amplitude", "kN"),
        ("Stress [kN/mm2]", "Stress", "GPa"),
        ("Moment [N·m]", "Torque", "N·m"),
    ],
)
def test_quantity_and_unit(title, quantity, unit):
    assert (heading(title).quantity, heading(title).unit.name) == (quantity, unit)


WORDS = {
    Outcome.FAILURE: """failure|FAILED|Fracture|broken|Broke|F|fatigue failure|broke at notch 2
        Bruch|gebrochen|Zahnbruch
        złamana|zlamana|pęknięcie|zniszczona|lom|porušen|prasklý|разрушен|Разрушение|излом
        не выдержал|did not survive|No (broke)|yes (failure)|nein - Bruch|разр.""",
    Outcome.RUNOUT: """runout|Run-Out|run out|run_out|RO|survived|no failure|Not broken|unbroken
        did not fail|didn't fail
        Censored|run-out (no failure)|nedošlo k lomu|nie uległa zniszczeniu|снят без разрушения
        non-failure|Durchläufer|Durchlaeufer|DL|kein Bruch|ohne Bruch|nicht gebrochen|niezłamana|nie pękła
        bez pęknięcia|brak złomu|bez lomu|neporušen|nezlomen|не разрушен|неразрушен|без разрушения|Не разрушился
        No (runout)|nein (Durchläufer)|ne – bez lomu|kein Bruch (Kerbe)|no-failure|разрушения нет
        unfractured|uncracked|Dauerläufer|o.B.|не разр.|прошёл базу""",
    Outcome.SUSPENDED: "suspended|interrupted|abgebrochen|przerwana|přerušeno|прервано",
    Outcome.INVALID: "invalid|not valid|excluded|ungültig|nieważna|neplatný|недействителен",
    None: """power failure|machine failure|failure at grip|Bruch in der Einspannung|failure?|stopped|done|no, broken|
        failure/runout|not tested|not suspended|снят|1|yes
        no/runout|no. broken|no -> runout|runout (no)|[no] runout|Failure no.""",
}


@pytest.mark.parametrize("outcome", WORDS)
def test_outcome_words(outcome):
    assert {word: outcome_of(word) for word in each(WORDS[outcome]) if outcome_of(word) is not outcome} == {}
