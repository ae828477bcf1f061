"""What every message in the source must keep to, so that it can be extracted and translated."""

import ast
import re
import string
from collections import defaultdict

import pytest

from tests.support.catalogues import ROOT, python_files

CODE = re.compile(r"[a-z0-9_]+(\.[a-z0-9_]+)+")
TEMPLATES = {"Message": 1, "Plural": 2}


@pytest.fixture(scope="module")
def calls():
    return {
        f"{file.relative_to(ROOT)}:{node.lineno}:{node.col_offset}": node
        for file in python_files()
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in TEMPLATES
    }


def written(call):
    """The code and the templates."""
    return [getattr(argument, "value", None) for argument in call.args[: 1 + TEMPLATES[call.func.id]]]


def is_sound(call):
    code, *templates = written(call)
    if not (all(isinstance(text, str) for text in (code, *templates)) and CODE.fullmatch(code)):
        return False
    fields = [field for text in templates for field in string.Formatter().parse(text) if field[1] is not None]
    names = {name for _, name, _, _ in fields} - ({"n"} if call.func.id == "Plural" else set())
    given = {keyword.arg for keyword in call.keywords}
    plain_names = not any(spec or conversion for _, _, spec, conversion in fields)
    return plain_names and (names >= given - {None} if None in given else names == given)


def test_code_and_words_are_literal_and_the_parameters_are_those_of_the_words(calls):
    assert calls
    assert [place for place, call in calls.items() if not is_sound(call)] == []


def test_a_code_has_one_wording(calls):
    wordings = defaultdict(set)
    for code, *templates in map(written, calls.values()):
        wordings[code].add(tuple(templates))
    assert {code: found for code, found in wordings.items() if len(found) > 1} == {}


def test_no_words_hide_in_a_parameter(calls):
    def has_words(node):
        if isinstance(node, ast.Constant):
            return isinstance(node.value, str) and re.search(r"\b[a-z]{3,}\b", node.value)
        parts = node.values if isinstance(node, ast.JoinedStr | ast.BoolOp) else ()
        return any(map(has_words, (node.body, node.orelse) if isinstance(node, ast.IfExp) else parts))

    assert [place for place, call in calls.items() if any(has_words(one.value) for one in call.keywords)] == []
