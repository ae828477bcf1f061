"""Telling a table of spectrum tests from an ordinary S-N series, whose columns it shares."""

from collections.abc import Iterator, Sequence

from analysis.messages import Message
from campaigns.tables.choices import LOADINGS, Choices
from campaigns.tables.layout import Layout
from campaigns.tables.problems import Question, quoted
from campaigns.tables.sheet import Row, cell_text
from campaigns.tables.words import fold, vocabulary

_SPECTRUM = vocabulary(
    "spectr(?:um|a) gassner* (?:variable|random)~(?:amplitudes?|load(?:s|ing)?) block~(?:program*|load(?:s|ing)?)",
    "programme?d?~load(?:s|ing)? service~load(?:s|ing)? falstaff (?:mini)?twist~(?:sequence|load*) wisperx? carlos",
    "*kollektiv* betriebs(?:last|festigkeitsversuch)* lebensdauerlinie variable[rn]?~amplituden? zufallslast*",
    "widm[oa] widmem zmiennoamplitud* spektr(?:um|a|em|u) proměn*~amplitud* спектр[аеу]? спектром блочн*~нагруж*",
    "переменн*~амплитуд* случаин*~нагруж*",
)
_OTHER_SPECTRUM = vocabulary("ed[sx] xps xrd raman ftir mass optical emission acoustic")
_LOADING = vocabulary("loading load~(?:type|mode) test~type type amplitude belastung* obciążeni* zatížení нагружени*")
_ABBREVIATED = vocabulary("val? random variable blocks?")
_PASSES = vocabulary("passes flights blocks~to~failure (?:number|no\\.?)~of~blocks teilfolgen")


def under_spectrum(layout: Layout, rows: Sequence[Row], choices: Choices) -> bool:
    """Whether the user has said that these are spectrum tests. Where only the file hints at it, they are asked."""
    if choices.loading is None and (hint := next(_hints(layout, rows), None)):
        raise Question(
            Message(
                "table.spectrum_tests",
                "The file says {text}, so these may be tests under a spectrum. Those give no ordinary S-N curve.",
                text=quoted(hint),
            ),
            field="loading",
            answers=LOADINGS,
        )
    return choices.loading == "spectrum"


def _hints(layout: Layout, rows: Sequence[Row]) -> Iterator[str]:
    cells = (cell for row in (*layout.above, *layout.body) for cell in row.cells)
    texts = dict.fromkeys(cell for cell in (layout.sheet.name, *layout.titles, *cells) if isinstance(cell, str))
    for text in texts:
        if text.lower() != text.upper() and _SPECTRUM.search(fold(text)) and not _OTHER_SPECTRUM.search(fold(text)):
            yield text
    for index, title in enumerate(layout.titles):
        if _PASSES.fullmatch(fold(title)):
            yield title
        if _LOADING.search(fold(title)):
            values = dict.fromkeys(cell_text(row.at(index)) for row in rows)
            yield from (value for value in values if _ABBREVIATED.fullmatch(fold(value)))
