"""What a page shows can be typed back in, and nothing with two meanings is guessed at."""

from datetime import date

import pytest
from django.core.exceptions import ValidationError
from hypothesis import given
from hypothesis import strategies as st

from analysis.messages import Day, Joined, Number, translate
from analysis.wording import exact
from campaigns.base.languages import reading_in
from campaigns.workflow.inputs.fields import DateField, NumberField, NumberListField, WholeField
from tests.support.catalogues import LANGUAGES

each_language = pytest.mark.parametrize("language", ["en-gb", *LANGUAGES])
VALUES = st.builds(lambda digits, places: digits / 10**places, st.integers(-(10**9), 10**9), st.integers(0, 4))


@each_language
@given(values=st.lists(VALUES, min_size=1, max_size=4))
def test_a_filled_field_reads_as_its_value(language, values):
    with reading_in(language):
        for field, value in ((NumberField(), values[0]), (NumberListField(), values), (WholeField(), int(values[0]))):
            shown = field.prepare_value(value)
            assert ("," if language == "en-gb" else ".") not in shown
            assert field.to_python(shown) == value


@each_language
@given(
    values=st.lists(VALUES.filter(lambda level: abs(level) < 100_000), min_size=1, max_size=4)
    | st.lists(st.integers(0, 10**10), min_size=1, max_size=4),
    day=st.dates(date(1990, 1, 1), date(2200, 1, 1)),
)
def test_what_is_printed_reads_as_its_value_or_is_asked_about(language, values, day):
    with reading_in(language):
        assert DateField().to_python(translate(Day(day))) == day
        printed = translate(Joined(", ", map(exact, values)))
        for typed in (printed, printed.replace("\N{NO-BREAK SPACE}", " ")):
            try:
                read = NumberListField(whole=isinstance(values[0], int)).to_python(typed)
            except ValidationError as refusal:
                read = refusal.message.parts[0].code if isinstance(refusal.message, Joined) else refusal.message.code
            assert read in (values, "typed.ambiguous", "field.one_or_several")


def test_thousands_and_lists_keep_clear_of_the_decimal_comma():
    with reading_in("de"):
        assert translate([Number("10,000"), Joined(", ", [exact(1.5), exact(2)])]) == ["10\xa0000", "1,5; 2"]


@pytest.mark.parametrize(
    ("language", "whole", "typed", "read"),
    [
        ("en-gb", False, "300 350 400", [300, 350, 400]),
        ("en-gb", False, "300,350,400", [300, 350, 400]),
        ("en-gb", True, "3,3,2", [3, 3, 2]),
        ("en-gb", True, "1 000 000", [10**6]),
        ("en-gb", True, "1,000,000", [10**6]),
        ("en-gb", True, "1,000", None),
        ("en-gb", True, "12 500", None),
        ("en-gb", True, "100 000 200 000", None),
        ("de", True, "1.000", None),
        ("de", True, "1,5e6", [1_500_000]),
        ("de", False, "1,5 2,5", [1.5, 2.5]),
        ("de", False, "1,5,2,5", None),
    ],
)
def test_a_list(language, whole, typed, read):
    with reading_in(language):
        if read:
            assert NumberListField(whole=whole).to_python(typed) == read
        else:
            with pytest.raises(ValidationError):
                NumberListField(whole=whole).to_python(typed)
