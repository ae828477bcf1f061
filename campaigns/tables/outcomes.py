"""The outcome of each row: from words, marks, 0 and 1, a `>` before the cycles, or the run-out limit."""

import re
from collections.abc import Mapping, Sequence
from statistics import median

from analysis import Outcome
from analysis.messages import Joined, Message
from campaigns.tables import words
from campaigns.tables.choices import OUTCOME_NAMES, Choices
from campaigns.tables.headers import asks_use, names_runouts
from campaigns.tables.phrases import and_chain
from campaigns.tables.problems import BadCells, Question, column_letter, quoted
from campaigns.tables.reading_account import Account
from campaigns.tables.remarks import Remarks, as_outcome, own_words, unknown_word
from campaigns.tables.runout_limit import Cycles, by_limit, placed
from campaigns.tables.sheet import Cell, Column, cell_text
from campaigns.tables.words import DASHES, NO, RINGS, TICKS, USUALLY, YES, fold, outcome_of, token, vocabulary

_OPPOSITE = {Outcome.FAILURE: Outcome.RUNOUT, Outcome.RUNOUT: Outcome.FAILURE}
_ASIDE = (Outcome.INVALID, Outcome.SUSPENDED)
_ANSWER_FORMS = re.compile(r"[(\[]? ?\b(\w{1,6}) ?/ ?(\w{1,6})\b ?[)\]]?")
_TITLE_FILLER = vocabulary(
    "is has flag indicator status result outcome x ergebnis wynik czy výsledek", "результат отметка о признак наличие"
)
_LEGEND = re.compile(
    r"(?<![\w.])(\w|[+*●○-]) ?(?:=|:| [-–—] ) ?([^\W\d][^=:,;/()\[\]\d]*?)(?= ?(?:[,;/()\[\].]|\w ?[=:]|$))"
)
_LEGEND_AFTER = re.compile(r"([^\W\d][^=:,;/()\[\]\d]+?) ?[=(] ?([01])\b(?![.,]\d)")


def title_claim(title: str) -> Outcome | None:
    """What a yes in this column says, where the title is a statement: "Fracture", "kein Bruch", "Run-out (y/n)"."""
    if names_runouts(fold(title)):
        return Outcome.RUNOUT
    text = _ANSWER_FORMS.sub(lambda m: " " if {m[1], m[2]} <= YES | NO | {"f"} else m[0], fold(title))
    text = _TITLE_FILLER.sub(" ", re.sub(r"\b1 ?= ?(?:yes|ja|tak|ano|да)\b.*", " ", text))
    if re.search(r"\d", text):
        return None
    text = " ".join(words.words_of(text))
    return outcome_of(text) if len(text) > 2 else None


def asks_validity(title: str) -> bool:
    return asks_use(fold(title)) or (bool(words.VALID.search(fold(title))) and title_claim(title) is None)


def states_outcomes(title: str, cells: Sequence[Cell]) -> bool:
    """Whether a column with a fitting title holds outcomes, rather than "done" or the place of the fracture."""
    tokens = [token(cell_text(cell)) for cell in cells]
    if title_claim(title) or asks_validity(title):
        known = YES | NO | TICKS | RINGS | DASHES | {"f"}
        return 2 * sum(t in known or outcome_of(t) is not None for t in tokens) >= len(tokens)
    return 2 * sum(outcome_of(t) is not None for t in tokens) > len(tokens)


class OutcomeReader:
    """`around` is the text above and below the table, which may hold a legend."""

    def __init__(
        self, choices: Choices, cycles: Cycles, row_numbers: Sequence[int], around: str, account: Account
    ) -> None:
        self.choices, self.cycles, self.row_numbers, self.around = choices, cycles, row_numbers, around
        self.account = account
        self.before: set[int] = set()
        """The rows whose words say that the specimen broke before its count."""

    def read(
        self, columns: Sequence[Column], marks: Mapping[int, Outcome], implied: Mapping[int, Outcome], remarks: Remarks
    ) -> list[Outcome]:
        """`marks` are the outcomes that the cycles column shows. `implied` and `remarks` fill what is left open."""
        deciding = [c for c in columns if not asks_validity(c.title) and title_claim(c.title) not in _ASIDE]
        known = self._stated(columns, deciding, marks)
        unstated = [position for position, outcome in enumerate(known) if outcome is None]
        self.before = remarks.broke_before(columns)
        if unstated and not deciding:
            remarks.ask_about_columns()
        said = self._remarked(remarks, unstated)
        hinted = {n: implied[n] for n in unstated if n in implied} | said
        # Reliability programs call every survivor a suspension.
        flagged = not deciding and any(title_claim(c.title) is Outcome.SUSPENDED for c in columns)
        if flagged and self.choices.runout_cycles:
            hinted |= {n: outcome for n, outcome in enumerate(known) if outcome is Outcome.SUSPENDED}
        for position, outcome in placed(hinted, self.cycles, self.choices.runout_cycles).items():
            known[position] = outcome
        if deciding:
            outcomes = [outcome or self._blank(deciding[0], position) for position, outcome in enumerate(known)]
        else:
            outcomes = by_limit(known, self.cycles, self.row_numbers, self.choices, self.account, flagged=flagged)
        remarks.ask_about_words({n: outcomes[n] for n in unstated if n not in said}, self.account)
        return outcomes

    def _stated(
        self, columns: Sequence[Column], deciding: Sequence[Column], marks: Mapping[int, Outcome]
    ) -> list[Outcome | None]:
        stated = self._columns(columns, deciding)
        if Outcome.RUNOUT in marks.values():
            self.account.note(
                Message(
                    "table.marked_passed", 'Tests marked as passed, such as with ">" before the cycles, are run-outs.'
                )
            )
        if len(stated) == 1 and not marks:
            return stated[0]
        return [
            self._agreed({column[position] for column in stated} | {marks.get(position)}, position, columns)
            for position in range(len(self.row_numbers))
        ]

    def _remarked(self, remarks: Remarks, positions: Sequence[int]) -> dict[int, Outcome]:
        said = remarks.outcomes(positions) if positions else {}
        if said:
            rows = self.account.doubt([self.row_numbers[position] for position in sorted(said)])
            self.account.note(
                Message("table.outcome_from_remark", "The outcome is taken from a remark in row {rows}.", rows=rows)
            )
        return said

    def _columns(self, columns: Sequence[Column], deciding: Sequence[Column]) -> list[list[Outcome | None]]:
        """Several columns may complete each other, or say the same twice. Where they disagree, the user picks one."""
        stated, unclear = {}, []
        for column in columns:
            try:
                stated[column.index] = self._column(column, alone=len(deciding) == 1)
            except Question as question:
                if len(deciding) == 1 or question.field != "one_means":
                    raise
                unclear.append(column)
        if len(deciding) > 1:
            others = [stated[column.index] for column in deciding if column.index in stated]
            said = [{column[position] for column in others} - {None} for position in range(len(self.cycles))]
            for column in deciding:
                tokens = _tokens(column)
                if column in unclear:
                    if not _says_the_same(tokens, said):
                        raise _which(
                            deciding,
                            Message(
                                "table.outcomes_unlike",
                                "The {column} does not plainly say the same as the other outcome.",
                                column=column.label,
                            ),
                        )
                    self.account.note(
                        Message(
                            "table.outcomes_alike", "The {column} says the same as the outcome.", column=column.label
                        )
                    )
                elif (claim := title_claim(column.title)) and (
                    denied := [n for n, text in enumerate(tokens) if text in NO and said[n] == {claim}]
                ):
                    raise _which(
                        deciding,
                        Message(
                            "table.outcome_disagrees",
                            "{place} disagrees with the other outcome.",
                            place=column.place(denied[0]),
                        ),
                    )
        return list(stated.values())

    def _agreed(self, found: set[Outcome | None], position: int, columns: Sequence[Column]) -> Outcome | None:
        if Outcome.INVALID in found:
            return Outcome.INVALID
        if Outcome.FAILURE in found and Outcome.RUNOUT in found:
            cells = and_chain(
                Message(
                    "table.cell_in_column",
                    "{text} in {column}",
                    text=quoted(cell_text(c.cells[position])),
                    column=c.label,
                )
                for c in columns
            )
            row = self.row_numbers[position]
            if len(columns) > 1:
                raise _which(
                    columns,
                    Message(
                        "table.both_outcomes",
                        "Row {row} says both that the specimen broke and that it ran out: see {cells}.",
                        row=row,
                        cells=cells,
                    ),
                )
            problem = Message(
                "table.both_outcomes_marked",
                'Row {row} says both that the specimen broke and that it ran out: see {cells}, and any ">" with its '
                "cycles.",
                row=row,
                cells=cells,
            )
            raise BadCells([(row, problem)])
        return next((o for o in (Outcome.SUSPENDED, Outcome.FAILURE, Outcome.RUNOUT) if o in found), None)

    def _blank(self, column: Column, position: int) -> Outcome:
        if self.choices.blank_means:
            return Outcome(self.choices.blank_means)
        raise Question(
            Message(
                "table.outcome_empty",
                "{place}: the outcome is empty. Fill it in, leave the row out, or say what an empty outcome means.",
                place=column.place(position),
            ),
            field="blank_means",
            answers={outcome.value: name for outcome, name in OUTCOME_NAMES.items()},
        )

    def _column(self, column: Column, *, alone: bool) -> list[Outcome | None]:
        tokens = _tokens(column)
        present = dict.fromkeys(tokens)
        meanings: dict[str, Outcome | None] = {t: o for t in present if (o := outcome_of(t))}
        meanings |= {t: Outcome.FAILURE for t in present if words.says_before(t)}
        meanings |= self._by_title(column, tokens, alone=alone)
        meanings |= {t: o for t, o in _legend(f"{fold(column.title)}; {self.around}").items() if t in present}
        if self.choices.one_means and not asks_validity(column.title) and alone:
            yes = Outcome(self.choices.one_means)
            meanings |= dict.fromkeys(YES, yes) | dict.fromkeys(NO, _OPPOSITE[yes])
        meanings |= {word: as_outcome(ending) for word, ending in own_words(self.choices).items()}
        usual = {t: USUALLY[t] for t in present if t in USUALLY and t not in meanings}
        if usual and self._fits([(usual | meanings).get(t) for t in tokens], without_cycles=True):
            meanings |= usual
        for position, text in enumerate(tokens):
            if text not in meanings and (text not in DASHES or (text and "+" in present)):
                raise _unknown_sign(column, position, text)
        self._explain(column, tokens, meanings)
        # Beside a test that has no cycles, a missing mark may only mean that it has not been run.
        timed = any(self.cycles)
        return [
            meanings.get(text) if text or n or not timed else None for text, n in zip(tokens, self.cycles, strict=True)
        ]

    def _by_title(self, column: Column, tokens: list[str], *, alone: bool) -> dict[str, Outcome | None]:
        present = set(tokens)
        if asks_validity(column.title):
            ticked = DASHES if present & TICKS else frozenset()
            return dict.fromkeys(YES | TICKS | {"valid"}) | dict.fromkeys(NO | ticked, Outcome.INVALID)
        claim = title_claim(column.title)
        is_event = fold(column.title) in ("event", "event observed")
        if not claim and not is_event:
            return {}
        claim = claim or Outcome.FAILURE
        # In a column of its own, a ring is the usual mark of a run-out.
        yes = YES | TICKS | (RINGS if claim is Outcome.RUNOUT and not present & TICKS else frozenset())
        no = (NO | RINGS | (DASHES - {""}) | ({"f"} if "t" in present else set())) - yes
        if "f" in present and "t" not in present and claim is Outcome.RUNOUT:
            no |= {"f"}
        opposite = _OPPOSITE.get(claim)
        meanings: dict[str, Outcome | None] = dict.fromkeys(yes, claim) | dict.fromkeys(no, opposite if alone else None)
        if alone and present & yes and not present & no and not self.choices.blank_means:
            meanings[""] = opposite
        # Programs disagree on what 1 means under "censored", so there the cycles must bear the title out.
        by_convention = is_event or (words.CENSORED.search(fold(column.title)) and present & {"0", "1"})
        if by_convention and not self._fits([meanings.get(t) for t in tokens], without_cycles=False):
            return {}
        return meanings

    def _fits(self, outcomes: Sequence[Outcome | None], *, without_cycles: bool) -> bool:
        """Whether, read this way, some broke and the run-outs are the longest tests."""
        if Outcome.FAILURE not in outcomes:
            return False
        broke, ran = ([n for n, o in zip(self.cycles, outcomes, strict=True) if n and o is kind] for kind in _OPPOSITE)
        if not broke or not ran:
            return without_cycles
        return min(ran) > median(broke) and min(ran) >= 0.9 * max(ran)

    def _explain(self, column: Column, tokens: list[str], meanings: Mapping[str, Outcome | None]) -> None:
        written = dict(zip(reversed(tokens), reversed(column.cells), strict=True))
        parts = [
            Joined(
                " = ",
                [
                    quoted(cell_text(written[text])) if text else Message("table.sign_empty", "empty"),
                    OUTCOME_NAMES[outcome],
                ],
            )
            for text in dict.fromkeys(tokens)
            if (outcome := meanings.get(text))
        ]
        if parts:
            self.account.note(
                Message(
                    "table.outcome_signs",
                    "Outcome: {column}, where {signs}.",
                    column=column.label,
                    signs=Joined(", ", parts[:12]),
                )
            )


def _tokens(column: Column) -> list[str]:
    texts = list(map(cell_text, column.cells))
    tokens = {text: token(text) for text in set(texts)}
    return [tokens[text] for text in texts]


def _which(columns: Sequence[Column], problem: str) -> Question:
    answers = {
        column_letter(column.index): Message("table.go_by", "go by {column}", column=column.label) for column in columns
    }
    return Question(problem, field="outcome_column", answers=answers)


def _says_the_same(tokens: Sequence[str], said: Sequence[set[Outcome | None]]) -> bool:
    """Whether each sign always stands beside broken specimens, or always beside whole ones, and none beside nothing."""
    pairs = {
        (text, Outcome.FAILURE in found) for text, found in zip(tokens, said, strict=True) if found != {Outcome.INVALID}
    }
    return all(said) and len(pairs) == len(dict(pairs)) == len({broke for _, broke in pairs})


def _legend(text: str) -> dict[str, Outcome]:
    """Signs that the title or a note explains: "1 = failure, 0 = run-out". One of 0 and 1 explains the other."""
    # "R = 0" is a stress ratio, and does not say that 0 is a run-out.
    after = [(sign, meaning) for meaning, sign in _LEGEND_AFTER.findall(text) if len(meaning.strip()) > 2]
    pairs = _LEGEND.findall(text) or after
    legend = {sign: outcome for sign, meaning in reversed(pairs) if (outcome := outcome_of(meaning.strip()))}
    for sign, other in ("01", "10"):
        if legend.get(sign) in _OPPOSITE:
            legend.setdefault(other, _OPPOSITE[legend[sign]])
    return legend


def _unknown_sign(column: Column, position: int, text: str) -> Question:
    written = cell_text(column.cells[position])
    if text in YES | NO:
        if text.isdigit():
            answers = {
                "failure": Message("table.one_means.failure", "1 broke, 0 ran out"),
                "runout": Message("table.one_means.runout", "1 ran out, 0 broke"),
            }
        else:
            answers = {
                "failure": Message("table.yes_means.failure", "yes broke, no ran out"),
                "runout": Message("table.yes_means.runout", "yes ran out, no broke"),
            }
        return Question(
            Message(
                "table.sign_unclear",
                "{place}: the title does not say whether {text} is a failure or a run-out, and programs differ.",
                place=column.place(position),
                text=quoted(written),
            ),
            field="one_means",
            answers=answers,
        )
    problem = Message(
        "table.unknown_outcome",
        "{place}: {text} is not an outcome that Runout can be sure of.",
        place=column.place(position),
        text=quoted(written),
    )
    return unknown_word(column, position, problem)
