"""A spectrum from a table of blocks: an amplitude or a range in each row, its count, and perhaps its mean."""

from collections.abc import Sequence

import numpy as np

from analysis import InputError
from analysis.messages import Message
from analysis.spectra.spectrum import MOST_BLOCKS, Spectrum, in_classes, spectrum_of
from analysis.wording import as_given
from campaigns.tables.choices import Choices
from campaigns.tables.columns import Expect, Floats, read_numbers
from campaigns.tables.files import read_sheets
from campaigns.tables.headers import as_cycles, as_level
from campaigns.tables.layout import Layout, find_layout, is_number
from campaigns.tables.problems import BadCells, Question
from campaigns.tables.sheet import Column, Row, cell_text
from campaigns.tables.words import fold, vocabulary
from campaigns.tables.writing import csv_bytes

_RELATIVE = vocabulary("rel relativ* normali[sz]ed normiert* bezogen* share fraction factor względn* poměrn* относит*")
_TITLES = {
    "cumulative": vocabulary(
        "cum cumulat* exceed* summen* kumul* üe?berschreit* skumulowan* накоплен* интегральн*",
    ),
    "mean": vocabulary("means? mittel* [σsf]~m sigma~m średni* střední средн*"),
    "block_count": vocabulary(
        "counts? cycles? occurrences? repetitions? n~i anzahl *hae?ufigkeit *spiele *spielzahl *zyklen *lastwechsel",
        "liczba cykl* počet četnost число количество цикл(?:ов|ы)",
    ),
}
_TOTAL = vocabulary("total sum summe gesamt razem suma celkem итого всего сумма")
_WHICH = {
    "level": Message("spectrum_table.which_level", "Say which column holds the amplitudes or ranges."),
    "block_count": Message("spectrum_table.which_count", "Say which column holds the counts."),
    "mean": Message("spectrum_table.which_mean", "Say which column holds the means."),
}


def read_spectrum(data: bytes, choices: Choices | None = None) -> tuple[Spectrum, list[str]]:
    """The spectrum, and how the file was understood. `choices` may name the columns of the level, count and mean."""
    choices = choices or Choices()
    sheets = read_sheets(data, encoding=choices.encoding, separator=choices.separator, comments=True, logs=True)
    layout = find_layout(sheets, choices, _header)
    rows = [row for row in layout.body if not _is_aside(row)]
    if not rows:
        raise InputError(Message("spectrum.empty", "The spectrum is empty: no block has cycles."), field="file")
    for row in rows if layout.header else ():
        layout.sheet.check_width(row, len(layout.header[0].cells))
    columns = {role: layout.column(index, rows) for role, index in _roles(layout, choices).items()}
    expected = [Expect(whole=role == "block_count") for role in columns]
    read = read_numbers(list(columns.values()), expected, separator=layout.sheet.separator, decimal=choices.decimal)
    values = dict(zip(columns, read, strict=True))
    _refuse_negatives(columns, values)
    level, counts = columns["level"], values["block_count"] * (as_cycles(columns["block_count"].title).scale or 1)
    told: list[str] = [_understood(columns, is_range := _is_range(level, choices))]
    if _role(columns["block_count"].title) == "cumulative":
        counts = _from_cumulative(values["level"], counts, columns["block_count"])
        told.append(Message("spectrum_table.cumulative", "Each count includes those of the higher levels."))
    unit = as_level(level.title).unit
    whole = _whole(level, values["level"])
    factor = (unit.factor if unit else 1) / (2 if is_range else 1)
    used = (counts > 0) & (values["level"] > 0)
    amplitudes, counts, means = values["level"][used] * factor, counts[used], None
    if "mean" in columns:
        means = values["mean"][used] * _mean_factor(columns["mean"], level)
    if len(amplitudes) > MOST_BLOCKS:
        amplitudes, counts, means = in_classes(amplitudes, counts, means)
    kept_as = unit.kept_as if unit and not whole else ""
    return spectrum_of(amplitudes, counts, means, unit=kept_as, peak=whole and whole * factor), told


def spectrum_csv(spectrum: Spectrum) -> bytes:
    """A table that `read_spectrum` reads back."""
    unit, peak = f" [{spectrum.unit}]" if spectrum.unit else "", spectrum.peak or 1
    kind = "" if spectrum.peak else "relative "
    columns = {
        f"{kind}amplitude{unit}": [float(f"{share * peak:.10g}") for share in spectrum.amplitudes],
        "count": spectrum.counts,
    }
    if spectrum.means:
        columns[f"{kind}mean{unit}"] = [float(f"{share * peak:.10g}") for share in spectrum.means]
    return csv_bytes([list(columns), *zip(*columns.values(), strict=True)])


def _role(title: str) -> str:
    text, level = fold(title), as_level(title)
    if _TITLES["cumulative"].search(text):
        return "cumulative"
    if level.convention and not _TITLES["mean"].search(text):
        return "level"
    if named := next((role for role, words in _TITLES.items() if words.search(text)), ""):
        return named
    if text == "n" or as_cycles(title).role:
        return "block_count"
    return "level" if level.role or _RELATIVE.search(text) else ""


def _header(rows: Sequence[Row]) -> int | None:
    for position, row in enumerate(rows):
        roles = {_role(cell_text(cell)) for cell in row.cells[:60]}
        if "level" in roles and roles & {"block_count", "cumulative"} and not any(map(is_number, row.cells)):
            return position
    return None


def _is_aside(row: Row) -> bool:
    """A total, or a remark that stands alone in its row."""
    texts = [text for cell in row.cells if (text := cell_text(cell))]
    if not texts or _TOTAL.fullmatch(fold(texts[0]).rstrip(":")):
        return True
    return len(texts) == 1 and len(texts[0].split()) > 1 and not (is_number(texts[0]) or texts[0][0].isdigit())


def _roles(layout: Layout, choices: Choices) -> dict[str, int]:
    titled = [_role(title) for title in layout.titles]
    numeric = [index for index in range(len(titled)) if any(map(is_number, layout.sample(index)))]
    if len(titled) < 2:
        raise InputError(
            Message(
                "spectrum_table.one_column",
                "A table of blocks has an amplitude and a count in each row. A measured history is counted first.",
            ),
            field="file",
        )
    roles = {role: layout.chosen(role, choices.columns[role]) for role in _WHICH if role in choices.columns}
    for role, question in _WHICH.items():
        if roles.get(role) is not None or (role == "mean" and role in roles):
            continue
        free = [index for index in range(len(titled)) if index not in roles.values()]
        found = [index for index in free if titled[index] == role]
        if role == "block_count":
            found = found or [index for index in free if titled[index] == "cumulative"]
        if role == "level":  # "Level" may only number the blocks.
            said = [i for i in found if as_level(title := layout.titles[i]).convention or _RELATIVE.search(fold(title))]
            found = said or found
        if len(found) == 1:
            roles[role] = found[0]
        elif found or role != "mean":
            raise Question(question, field=f"{role}_column", answers=layout.describe(found or numeric or free))
    return {role: index for role, index in roles.items() if index is not None}


def _refuse_negatives(columns: dict[str, Column], values: dict[str, Floats]) -> None:
    problems = []
    for role in ("level", "block_count"):
        for position in np.flatnonzero(values[role] < 0).tolist():
            told = {"place": columns[role].place(position), "value": as_given(values[role][position])}
            problem = (
                Message("spectrum_table.negative_count", "{place}: the count is negative ({value}).", **told)
                if role == "block_count"
                else Message("spectrum_table.negative_level", "{place}: the amplitude is negative ({value}).", **told)
            )
            problems.append((columns[role].row_numbers[position], problem))
    if problems:
        raise BadCells(problems)


def _is_range(level: Column, choices: Choices) -> bool:
    convention = choices.levels_are or as_level(level.title).convention
    if convention == "maximum" and not _RELATIVE.search(fold(level.title)):
        raise InputError(
            Message(
                "spectrum_table.maxima",
                "The {column} holds maxima, but a spectrum needs amplitudes or ranges.",
                column=level.label,
            ),
            field="file",
        )
    return convention == "range"


def _whole(level: Column, values: Floats) -> float | None:
    """What the levels are shares of, 1 or 100; None if they are loads."""
    unit, top = as_level(level.title).unit, values.max()
    relative = bool(_RELATIVE.search(fold(level.title)))
    whole = 100 if (unit and unit.name == "%") or (relative and top == 100) else 1
    if not (relative or whole == 100):
        return 1 if top == 1 and not unit else None
    if top > whole:
        raise InputError(
            Message(
                "spectrum_table.above_peak",
                "{place}: a share of the peak is at most {whole}, not {value}.",
                place=level.place(int(values.argmax())),
                whole=whole,
                value=as_given(top),
            ),
            field="file",
        )
    return whole


def _from_cumulative(levels: Floats, totals: Floats, column: Column) -> Floats:
    falling = np.argsort(-levels, kind="stable")
    counts = np.empty(len(totals))
    counts[falling] = np.diff(totals[falling], prepend=0)
    if (counts < 0).any():
        raise InputError(
            Message(
                "spectrum_table.not_cumulative",
                "{place}: a cumulative count cannot be less than that of a higher level.",
                place=column.place(int(counts.argmin())),
            ),
            field="file",
        )
    return counts


def _mean_factor(mean: Column, level: Column) -> float:
    of_level = as_level(level.title).unit
    unit = as_level(mean.title).unit or of_level
    if unit and of_level and unit.kept_as != of_level.kept_as:
        raise InputError(
            Message(
                "table.other_unit",
                "The {column} is not in the unit of {levels}.",
                column=mean.label,
                levels=level.label,
            ),
            field="file",
        )
    return unit.factor if unit and of_level else 1


def _understood(columns: dict[str, Column], is_range: bool) -> str:
    told = {"levels": columns["level"].label, "counts": columns["block_count"].label}
    if is_range:
        return Message("spectrum_table.ranges", "Ranges from {levels}, halved; counts from {counts}.", **told)
    return Message("spectrum_table.amplitudes", "Amplitudes from {levels}; counts from {counts}.", **told)
