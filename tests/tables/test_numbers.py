import math
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis import InputError
from campaigns.tables import Question
from campaigns.tables.columns import read_numbers
from campaigns.tables.numbers import one_way_digits, parse_typed
from campaigns.tables.sheet import Column

CONVENTIONS = [("", "."), ("", ","), (",", "."), (".", ","), (" ", ","), ("\xa0", ","), ("\u202f", "."), ("'", ".")]
decimals = st.builds(lambda n, places: Decimal(n).scaleb(-places), st.integers(0, 10**10), st.integers(0, 4))


def written(value, convention):
    return f"{value:,f}".translate({ord(","): convention[0], ord("."): convention[1]})


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("312,5", 312.5),
        (" 312.5\u200b", 312.5),
        ("1 250 000", 1_250_000),
        ("1.25e6", 1_250_000),
        ("1.250E+06", 1_250_000),
        ("1.250.000", 1_250_000),
        ("1,250,000.5", 1_250_000.5),
        ("12,50,000", 1_250_000),
        ("1,25·10⁶", 1_250_000),
        ("1,25 Mio.", 1_250_000),
        ("71,85 тыс.", 71_850),
        ("0.250", 0.25),
        ("1250.000", 1250),
        ("−1", -1),
    ],
)
def test_typed_numbers(text, value):
    assert parse_typed(text) == value


@pytest.mark.parametrize(
    "text", ["", "nan", "inf", "1e999", "1.2.3", "12 34", "1,25,0", "1.250,000.5", ".", "5 m", "0x10"]
)
def test_what_is_no_number_is_refused(text):
    with pytest.raises(InputError):
        parse_typed(text)


@pytest.mark.parametrize("text", ["1.250", "1,250"])
@pytest.mark.parametrize("whole", [False, True])
def test_an_ambiguous_number_is_refused_with_both_readings(text, whole):
    with pytest.raises(InputError, match=r"could mean 1250 or 1\.25\. For 1250 type 1250"):
        parse_typed(text, whole=whole)


def test_the_advice_for_three_decimals_can_be_followed():
    with pytest.raises(InputError, match=r"type 312\.1250\."):
        parse_typed("312.125")
    assert parse_typed("312.1250") == 312.125


def test_a_count_must_be_whole():
    with pytest.raises(InputError, match="whole number"):
        parse_typed("52,3", whole=True)


@given(decimals, st.sampled_from(CONVENTIONS))
def test_a_number_in_any_convention_is_read_right_or_called_ambiguous(value, convention):
    try:
        outcome = parse_typed(written(value, convention))
    except InputError as error:
        outcome = str(error)
    assert outcome == float(value) or "is ambiguous" in outcome


@given(st.floats(min_value=1e-9, max_value=1e15))
def test_one_way_digits_read_back_exactly(value):
    assert parse_typed(one_way_digits(value)) == value


@given(st.text("0123456789.,' eE+-^x²k", max_size=12) | st.text(max_size=12))
def test_any_text_gives_a_finite_number_or_a_refusal(text):
    try:
        value = parse_typed(text)
    except InputError:
        return
    assert math.isfinite(value)


@given(st.lists(decimals, min_size=1, max_size=6), st.sampled_from(CONVENTIONS))
def test_a_column_is_read_right_or_asked_about_and_the_answer_settles_it(values, convention):
    column = Column("x", 0, [written(value, convention) for value in values], range(2, 2 + len(values)))
    try:
        (read,) = read_numbers([column], separator=";")
    except Question:
        (read,) = read_numbers([column], separator=";", decimal="point" if convention[1] == "." else "comma")
    assert np.array_equal(read, [float(value) for value in values])
