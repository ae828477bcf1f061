"""What the columns beside the outcome say of how a test ended. It is used where it is plain, and else asked about."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, lru_cache

from analysis import Outcome
from analysis.messages import Message
from campaigns.tables import words
from campaigns.tables.choices import BEFORE, ENDINGS, NO_COLUMN, Choices
from campaigns.tables.further import FRACTURE_ROLES, further_role
from campaigns.tables.headers import heading, is_bookkeeping
from campaigns.tables.problems import Offer, Question, column_letter, quoted
from campaigns.tables.reading_account import Account
from campaigns.tables.sheet import Column, cell_text
from campaigns.tables.words import DASHES, NO, SIGNS, TICKS, USUALLY, YES, fold, outcome_of, token, vocabulary

_CLAUSES = re.compile(r"[,;:()]|\. | [-–—/] ")
_WORD = re.compile(r"[^\W\d]{2}")
_CODES = YES | NO | {"-1", "2"}
_ENDING = vocabulary(
    "stop* end ending ended terminat* *ende abschalt* abbruch* zakończeni* zatrzymani* ukončení zastavení",
    "останов* окончани* завершени*",
)
_OF_OTHER_THINGS = ("pass", "right", "exact")
"""Outcomes under a fitting title. Elsewhere they are more often a check that was passed, or a side."""
_SAYS_NOTHING = Message("table.says_nothing", "no column says how the tests ended")


def own_words(choices: Choices) -> dict[str, str]:
    """The user's words, as tokens, with the one of `ENDINGS` that each stands for."""
    return {token(word): ending for word, _, ending in (entry.rpartition("=") for entry in choices.outcome_word)}


def as_outcome(ending: str) -> Outcome:
    return Outcome.FAILURE if ending == BEFORE else Outcome(ending)


def unknown_word(column: Column, position: int, problem: str, others: Sequence[Offer] = ()) -> Question:
    written = cell_text(column.cells[position])[:300]
    answers = {f"{written}={ending}": name for ending, name in ENDINGS.items()}
    return Question(problem, field="outcome_word", answers=answers, others=others)


@lru_cache(maxsize=4096)
def stated_in(remark: str) -> Outcome | None:
    """The outcome that a remark states beyond doubt: "run-out", or "not broken - removed, rig needed"."""
    text = token(remark)
    if len(text) < 2 or text in _OF_OTHER_THINGS:
        return None
    if words.says_before(text):
        return Outcome.FAILURE
    outcome = outcome_of(text)
    # "Stopped early" is an outcome under that title. As a remark, it leaves open whether a crack was the reason.
    if outcome and not (outcome is Outcome.SUSPENDED and words.STOPPED.search(text)):
        return outcome
    clauses = {clause: outcome_of(clause.strip()) for clause in _CLAUSES.split(text) if len(clause.strip()) > 1}
    rest = "; ".join(clause for clause, outcome in clauses.items() if outcome is None)
    said = set(clauses.values()) - {None}
    stopped = Outcome.SUSPENDED in said or words.STOPPED.search(rest)
    qualified = "?" in text or any(w.search(rest) for w in (words.BROKE, words.INVALID, words.NEGATION, words.AGAIN))
    return Outcome.SUSPENDED if said - {Outcome.SUSPENDED} == {Outcome.RUNOUT} and stopped and not qualified else None


@lru_cache(maxsize=4096)
def _may_differ(remark: str, broke: bool) -> bool:
    """Whether a remark may tell of another end than a plain failure, or than a survival."""
    text = token(remark)
    if text in SIGNS:
        usual = USUALLY.get(text) or outcome_of(text) or Outcome.RUNOUT
        return text in TICKS - {"*", "+"} or (usual is Outcome.FAILURE) != broke
    fracture, negated = words.BROKE.search(text), words.NEGATION.search(text) or words.NONE_SEEN.search(text)
    if words.INVALID.search(text) or (fracture and words.RIG.search(text)):
        return True
    if not broke:
        return bool(fracture and not negated)
    survival = (words.SURVIVED, words.PERHAPS_WHOLE, words.CENSORED, words.SUSPENDED, words.STOPPED)
    return (
        any(w.search(text) for w in survival)
        or bool(negated and (fracture or words.DAMAGE.search(text)))
        or was_unseen(text)
    )


def is_for_remarks(title: str) -> bool:
    return not title or heading(title).role == "note" or further_role(title) in FRACTURE_ROLES


def was_unseen(remark: str) -> bool:
    """Whether it speaks of a fracture that was only found later."""
    return bool(words.UNSEEN.search(text := fold(remark)) and words.BROKE.search(text))


def tells_an_end(text: str) -> bool:
    """Whether a text is a sign for an outcome, or starts with a word and speaks of one."""
    return (
        bool(text)
        and not text[0].isdigit()
        and bool(outcome_of(text) or _may_differ(text, True) or token(text) in SIGNS)
    )


class Remarks:
    """`columns` are all that hold no number or outcome of the results, and `signs` those written after the cycles."""

    def __init__(self, columns: Iterable[Column], signs: Column | None, choices: Choices, *, note: int | None) -> None:
        self._columns, self._signs, self._own, self._note = columns, signs, own_words(choices), note
        self._declined = choices.columns.get("outcome", "").lower() == NO_COLUMN

    @cached_property
    def _texts(self) -> list[tuple[Column, list[str]]]:
        return [(column, list(map(cell_text, column.cells))) for column in self._columns]

    @cached_property
    def _free_texts(self) -> list[tuple[Column, list[str]]]:
        signs = [(self._signs, list(map(cell_text, self._signs.cells)))] if self._signs else []
        return [*((column, texts) for column, texts in self._texts if self._is_free(column)), *signs]

    def _is_free(self, column: Column) -> bool:
        return column.index == self._note or is_for_remarks(column.title)

    def ask_about_columns(self) -> None:
        """For a table without an outcome column."""
        for column, texts in () if self._declined else self._texts:
            if (position := _telling_cell(column.title, texts, free=self._is_free(column))) is not None:
                raise Question(
                    Message(
                        "table.may_hold_outcomes",
                        "{place}: {text} may say how the test ended, but the title does not say so.",
                        place=column.place(position),
                        text=quoted(texts[position]),
                    ),
                    field="outcome_column",
                    answers={
                        column_letter(column.index): Message("table.go_by", "go by {column}", column=column.label),
                        NO_COLUMN: _SAYS_NOTHING,
                    },
                )

    def outcomes(self, positions: Sequence[int]) -> dict[int, Outcome]:
        """Those that the remarks of these rows state, and agree on."""
        said: dict[int, set[Outcome]] = {}
        for _, texts in self._free_texts:
            for position in positions:
                if (text := texts[position]) and (outcome := self._meaning(text)):
                    said.setdefault(position, set()).add(outcome)
        return {position: found.pop() for position, found in said.items() if len(found) == 1}

    def ask_about_words(self, taken: Mapping[int, Outcome], account: Account) -> None:
        """`taken` holds the outcomes that nothing states, and that a remark may yet overturn.

        The answer that no column says so may be remembered from another file, so those rows are still pointed out.
        """
        for column, texts in self._free_texts:
            unclear = [
                position
                for position, outcome in taken.items()
                if (text := texts[position])
                and token(text) not in self._own
                and _may_differ(text, outcome is Outcome.FAILURE)
            ]
            if unclear and not self._declined:
                problem = Message(
                    "table.remark_unclear",
                    "{place}: {text} may say how the test ended, but Runout cannot be sure of it.",
                    place=column.place(unclear[0]),
                    text=quoted(texts[unclear[0]]),
                )
                raise unknown_word(column, unclear[0], problem, [("outcome_column", NO_COLUMN, _SAYS_NOTHING)])
            if unclear:
                account.warn(
                    Message(
                        "table.remark_passed_over",
                        "The {column} may say how a test ended, and is passed over as you asked, in row {rows}.",
                        column=column.label,
                        rows=account.doubt([column.row_numbers[position] for position in unclear]),
                    )
                )

    def broke_before(self, stating: Sequence[Column]) -> set[int]:
        """The rows whose words say that the specimen broke before its count, at a time that nobody saw."""
        found = set()
        for column in (*stating, *(column for column, _ in self._free_texts)):
            said = {cell for cell in set(column.cells) if self._says_before(token(cell_text(cell)))}
            found |= {position for position, cell in enumerate(column.cells if said else ()) if cell in said}
        return found

    def _says_before(self, text: str) -> bool:
        return self._own[text] == BEFORE if text in self._own else words.says_before(text)

    def _meaning(self, text: str) -> Outcome | None:
        return as_outcome(own) if (own := self._own.get(token(text))) else stated_in(text)


def _telling_cell(title: str, texts: Sequence[str], *, free: bool) -> int | None:
    """A cell that shows why this column may hold the outcomes. A `free` one is read remark by remark."""
    role, folded = heading(title).role, fold(title)
    distinct = [text for text in dict.fromkeys(texts) if text not in DASHES]
    if not distinct or role in ("series", "order", "specimen") or is_bookkeeping(folded):
        return None
    plain = free and all(map(stated_in, distinct))
    few = len(distinct) <= 6 and len(set(texts)) > 1 and not plain
    named = _ENDING.search(folded) and all(map(_WORD.match, distinct))
    if few and (named or (role != "note" and _are_signs(distinct, any_letters=not role))):
        return texts.index(distinct[-1])
    worded = () if free else filter(_WORD.search, distinct)
    return next((texts.index(text) for text in worded if stated_in(text) or _may_differ(text, True)), None)


def _are_signs(texts: Sequence[str], *, any_letters: bool) -> bool:
    signs = {token(text) for text in texts}
    return signs <= SIGNS | _CODES or (any_letters and all(len(sign) <= 2 and sign.isalpha() for sign in signs))
