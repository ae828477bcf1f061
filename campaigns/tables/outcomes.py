"""The outcome of each row: from words, marks, 0 and 1, a `>` before the cycles, or the run-out limit."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from statistics import median

from analysis import Outcome
from analysis.messages import Joined, Message
from analysis.observations import RUNOUT_SHARE
from analysis.wording import exact
from campaigns.tables import words
from campaigns.tables.choices import OUTCOME_NAMES, Choices
from campaigns.tables.headers import asks_use, heading, names_runouts
from campaigns.tables.phrases import and_chain
from campaigns.tables.problems import BadCells, Question, column_letter, quoted
from campaigns.tables.sheet import Cell, Column, cell_text
from campaigns.tables.words import DASHES, NO, RINGS, TICKS, USUALLY, YES, fold, outcome_of, token, vocabulary

Cycles = Sequence[float | None]

_OPPOSITE = {Outcome.FAILURE: Outcome.RUNOUT, Outcome.RUNOUT: Outcome.FAILURE}
_ASIDE = (Outcome.INVALID, Outcome.SUSPENDED)
_ALL_BROKE = ("all_broke", "true", Message("table.all_broke", "there were no run-outs: all broke"))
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
    """`notes` says in words how signs were understood, and `warnings` what deserves a second look."""

    def __init__(self, choices: Choices, cycles: Cycles, row_numbers: Sequence[int], remarks: str) -> None:
        self.choices, self.cycles, self.row_numbers, self.remarks = choices, cycles, row_numbers, remarks
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def read(self, columns: Sequence[Column], marks: Mapping[int, Outcome]) -> list[Outcome]:
        """`marks` are the outcomes that the cycles column shows."""
        deciding = [c for c in columns if not asks_validity(c.title) and title_claim(c.title) not in _ASIDE]
        stated = self._columns(columns, deciding)
        if marks:
            self.notes.append(
                Message(
                    "table.marked_passed", 'Tests marked as passed, such as with ">" before the cycles, are run-outs.'
                )
            )
        outcomes = []
        for position in range(len(self.row_numbers)):
            found = {column[position] for column in stated} | {marks.get(position)}
            outcomes.append(self._agreed(found, position, columns))
        if not deciding:
            return self._by_limit(
                outcomes, marks, flagged=any(title_claim(c.title) is Outcome.SUSPENDED for c in columns)
            )
        return [outcome or self._blank(deciding[0], position) for position, outcome in enumerate(outcomes)]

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
                tokens = [token(cell_text(cell)) for cell in column.cells]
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
                    self.notes.append(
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
        tokens = [token(cell_text(cell)) for cell in column.cells]
        present = dict.fromkeys(tokens)
        meanings: dict[str, Outcome | None] = {t: o for t in present if (o := outcome_of(t))}
        meanings |= self._by_title(column, tokens, alone=alone)
        meanings |= {t: o for t, o in _legend(f"{fold(column.title)}; {self.remarks}").items() if t in present}
        if self.choices.one_means and not asks_validity(column.title) and alone:
            yes = Outcome(self.choices.one_means)
            meanings |= dict.fromkeys(YES, yes) | dict.fromkeys(NO, _OPPOSITE[yes])
        for entry in self.choices.outcome_word:
            word, _, outcome = entry.rpartition("=")
            meanings[token(word)] = Outcome(outcome)
        usual = {t: USUALLY[t] for t in present if t in USUALLY and t not in meanings}
        if usual and self._fits([(usual | meanings).get(t) for t in tokens], without_cycles=True):
            meanings |= usual
        if alone and not self.choices.blank_means and self._remarks_runouts_only(column, tokens, meanings):
            meanings[""] = Outcome.FAILURE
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

    def _remarks_runouts_only(self, column: Column, tokens: list[str], meanings: Mapping[str, Outcome | None]) -> bool:
        """Whether this is a column of remarks that names the run-outs, and every test without one was shorter."""
        stated = [meanings.get(text) for text in tokens]
        ran = [n for n, outcome in zip(self.cycles, stated, strict=True) if n and outcome is Outcome.RUNOUT]
        if heading(column.title).role != "note" or Outcome.FAILURE in stated or not ran:
            return False
        return all(n and n < RUNOUT_SHARE * min(ran) for n, text in zip(self.cycles, tokens, strict=True) if not text)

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
            self.notes.append(
                Message(
                    "table.outcome_signs",
                    "Outcome: {column}, where {signs}.",
                    column=column.label,
                    signs=Joined(", ", parts[:12]),
                )
            )

    def _by_limit(
        self, known: Sequence[Outcome | None], marks: Mapping[int, Outcome], *, flagged: bool
    ) -> list[Outcome]:
        """In a `flagged` table, a column says of each test whether it was suspended."""
        limit = self.choices.runout_cycles
        if flagged and limit:  # Reliability programs call every survivor a suspension.
            reached = [o is Outcome.SUSPENDED and (n or 0) >= limit for o, n in zip(known, self.cycles, strict=True)]
            known = [Outcome.RUNOUT if there else o for o, there in zip(known, reached, strict=True)]
        open_rows = [(row, n) for row, n, o in zip(self.row_numbers, self.cycles, known, strict=True) if o is None]
        marked = [n for position, o in marks.items() if o is Outcome.RUNOUT and (n := self.cycles[position])]
        longest = max((n or 0 for _, n in open_rows), default=0)
        common = common_stop([n for _, n in open_rows if n])
        if common and self.choices.all_broke:
            self.warnings.append(
                Message(
                    "table.common_stop_failures",
                    "Several tests stop at {cycles} cycles, and count as failures all the same.",
                    cycles=exact(common),
                )
            )
        told = (marked and longest < RUNOUT_SHARE * min(marked)) or (
            flagged and Outcome.SUSPENDED in known and not common
        )
        if not open_rows or self.choices.all_broke or (not limit and told):
            if open_rows:
                self.notes.append(
                    Message("table.all_others_broke", "There is no outcome column: all other specimens broke.")
                    if any(known)
                    else Message("table.all_specimens_broke", "There is no outcome column: all specimens broke.")
                )
            if all(n for _, n in open_rows) or self.choices.all_broke:
                return [outcome or Outcome.FAILURE for outcome in known]
        if empty := [row for row, n in open_rows if n is None]:
            raise Question(
                Message(
                    "table.neither_outcome_nor_cycles",
                    "Row {row} has neither an outcome nor cycles, so nothing says whether the specimen broke.",
                    row=empty[0],
                ),
                field="skip_rows" if longest else "outcome_column",
                others=[_ALL_BROKE],
            )
        if not limit and common:
            limit = common
            self.warnings.append(
                Message(
                    "table.common_stop_is_limit",
                    "The table has no outcome column. Several tests stop at {cycles} cycles, so that is taken as the "
                    "run-out limit.",
                    cycles=exact(limit),
                )
            )
        if not limit:
            raise Question(
                Message(
                    "table.limit_needed",
                    "The table has no outcome column, so the run-out limit must tell failures from run-outs. The "
                    "longest test ran {cycles} cycles.",
                    cycles=exact(longest),
                ),
                field="runout_cycles",
                answers={
                    f"{longest:.0f}": Message("table.limit_is", "{cycles} cycles is the limit", cycles=exact(longest))
                }
                if _is_round(longest)
                else None,
                others=[_ALL_BROKE],
            )
        self.notes.append(
            Message(
                "table.outcomes_by_limit",
                "There is no outcome column: tests that reached {cycles} cycles ran out, others broke.",
                cycles=exact(limit),
            )
        )
        if close := [row for row, n in open_rows if n and RUNOUT_SHARE * limit <= n < limit]:
            self.warnings.append(
                Message(
                    "table.close_to_limit",
                    "Row {row} ended within 1 % of the run-out limit, and counts as a failure.",
                    row=close[0],
                )
            )
        if longest > 1.1 * limit:
            self.warnings.append(
                Message(
                    "table.past_limit",
                    "The longest test ran {cycles} cycles, well past the run-out limit.",
                    cycles=exact(longest),
                )
            )
        by_count = (Outcome.RUNOUT if (n or 0) >= limit else Outcome.FAILURE for n in self.cycles)
        return [stated or counted for stated, counted in zip(known, by_count, strict=True)]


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


def _is_round(cycles: float, digits: int = 2) -> bool:
    return cycles >= 10_000 and float(f"{cycles:.{digits}g}") == cycles


def common_stop(cycles: Sequence[float]) -> float | None:
    """The round count at which three or more tests end, and which none passes by more than a counter's overrun.

    Where all lives are rounded, some are equal by chance. Then the count must be rounder still, and be a usual limit.
    """
    if not cycles or not _is_round(stop := float(f"{max(cycles):.2g}")) or not stop <= max(cycles) <= 1.002 * stop:
        return None
    shorter = [n for n in cycles if n < stop]
    if len(cycles) - len(shorter) < 3 or not shorter or max(shorter) >= RUNOUT_SHARE * stop:
        return None
    if any(times >= 3 and n >= 1e6 and _is_round(n, 1) for n, times in Counter(shorter).items()):
        return None  # A second limit.
    rounded = 2 * sum(float(f"{n:.2g}") == n for n in shorter) > len(shorter)
    return stop if not rounded or (_is_round(stop, 1) and stop >= 1e6) else None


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
    return Question(
        Message(
            "table.unknown_outcome",
            "{place}: {text} is not an outcome that Runout can be sure of.",
            place=column.place(position),
            text=quoted(written),
        ),
        field="outcome_word",
        answers={f"{written[:300]}={outcome}": name for outcome, name in OUTCOME_NAMES.items()},
    )
