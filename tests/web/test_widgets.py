"""The expected HTML is that of Django's own templates."""

import pytest
from django import forms
from django.forms.renderers import DjangoTemplates
from django.utils.translation import gettext_lazy

from analysis.messages import Message
from campaigns.base.languages import reading_in
from campaigns.workflow.inputs.base import Renderer

ODD = "<b>\"Tom\" & 'Co'</b> {0} %s"
WORDS = [ODD, Message("choice.outcome.failure", "Failure"), gettext_lazy("Specimen"), 1234.5, 0, ""]
ATTRIBUTES = {"required": True, "disabled": False, **{f"data-{place}": word for place, word in enumerate(WORDS)}}
CHOICES = [*((word, word) for word in WORDS), (None, "None"), (ODD, [(1, ODD), (2, WORDS[1])])]


@pytest.mark.parametrize(
    "widget",
    [
        *(kind(ATTRIBUTES) for kind in (forms.TextInput, forms.NumberInput, forms.HiddenInput)),
        *(kind(ATTRIBUTES, CHOICES) for kind in (forms.Select, forms.SelectMultiple)),
    ],
)
def test_a_widget_is_written_as_its_template_would(widget, pseudo_locale):
    for language in ("en", pseudo_locale):
        for value in (*WORDS, None, [1, 2]):
            with reading_in(language):
                written, expected = (
                    widget.render("a&b", value, renderer=each) for each in (Renderer(), DjangoTemplates())
                )
            assert written.split() == expected.split()
