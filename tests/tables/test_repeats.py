import pytest

from campaigns.tables import Question
from campaigns.tables.repeats import identify, new_positions

BROKE, RAN, LATER = ("", 400, 52300, "failure"), ("", 300, 1e7, "runout"), ("", 350, 90000, "failure")


def new(rows, stored, **options):
    return new_positions(list(enumerate((identify(*r) for r in rows), 2)), [[identify(*r)] for r in stored], **options)


def test_the_same_rows_in_any_order_add_nothing():
    assert new([RAN, BROKE, RAN], [BROKE, RAN, RAN]) == []


def test_a_grown_file_adds_its_new_rows_even_if_they_look_like_old_ones():
    assert new([BROKE, RAN, RAN, LATER], [BROKE, RAN]) == [2, 3]


def test_a_nameless_row_in_another_file_is_asked_about():
    with pytest.raises(Question, match="same tests or further ones"):
        new([RAN, LATER], [BROKE, RAN])
    assert new([RAN, LATER], [BROKE, RAN], alike="same") == [1]
    assert new([RAN, LATER], [BROKE, RAN], alike="new") == [0, 1]


def test_another_result_for_a_known_specimen_is_refused_unless_it_is_a_further_test():
    first, retest = ("A", 300, 1e7, "runout"), ("A", 400, 52300, "failure")
    with pytest.raises(Question, match=r"Row 2.*different result"):
        new([retest], [first])
    assert new([first, retest], [first]) == [1]
