"""Keeping the lab's report layouts."""

import copy
import re
from typing import Any

from django.db import transaction

from analysis import InputError
from analysis.messages import Message, all_of
from campaigns.base.languages import require_installed
from campaigns.history.writing import snapshot
from campaigns.models import ReportLayout, Role, User
from campaigns.models.layouts import LAYOUT_FIELDS
from campaigns.workflow.layouts import REQUIRED, SECTIONS, TEXTS, usual_layout
from campaigns.workflow.services.base import (
    add_to_lab,
    begin_lab_change,
    lock,
    lock_lab,
    require_known,
    require_role,
    save_lab_change,
)

LONGEST_TITLE, LONGEST_TEXT = 100, 4000
LEAST_CONTRAST = 3
"""Against white paper, by the formula of WCAG 2: what that asks of large type."""


def unsaved_layout(layout: ReportLayout | None = None, **values: Any) -> ReportLayout:
    """What `save_layout` would store, checked but for its name."""
    require_known(values, LAYOUT_FIELDS)
    require_installed(values.get("report_language", ""), field="report_language")
    layout = copy.copy(layout) if layout else usual_layout()
    vars(layout).update(values)
    layout.footer, layout.colour = " ".join(layout.footer.split()), _checked_colour(layout.colour)
    layout.texts = _checked_texts(layout.texts)
    layout.sections = _checked_sections(layout.sections, layout.texts)
    layout.clean_fields(exclude=["name"])
    return layout


@transaction.atomic
def save_layout(*, actor: User, layout: ReportLayout | None = None, **values: Any) -> ReportLayout:
    """A new one, or a change to this one. At most one is the default."""
    require_role(actor, Role.MANAGER)
    lock_lab()
    stored = layout and lock(layout)
    layout = unsaved_layout(stored, **values)
    if layout.is_default:
        for other in ReportLayout.objects.filter(is_default=True).exclude(pk=layout.pk):
            save_lab_change(*begin_lab_change(other, {"is_default": False}), "layout.changed", actor=actor)
    if stored:
        return save_lab_change(layout, snapshot(stored), "layout.changed", actor=actor)
    return add_to_lab(layout, "layout.changed", actor=actor)


def _checked_sections(sections: list[str], texts: list[dict[str, str]]) -> list[str]:
    """A standing text that has no place comes last."""
    if any(name not in (*SECTIONS, *TEXTS) for name in sections):
        known = ", ".join([*SECTIONS, *TEXTS])
        raise InputError(
            Message("layout.unknown_section", "Choose sections from {known}.", known=known), field="sections"
        )
    if missing := [SECTIONS[name] for name in REQUIRED if name not in sections]:
        raise InputError(
            Message("layout.required", "A report cannot leave out: {sections}.", sections=all_of(missing)),
            field="sections",
        )
    written = [name for name, one in zip(TEXTS, texts, strict=False) if one["text"]]
    return [name for name in dict.fromkeys([*sections, *written]) if name in (*SECTIONS, *written)]


def _checked_texts(texts: list[dict[str, str]]) -> list[dict[str, str]]:
    """An empty one keeps its place, since the ids count them."""
    clean = [
        {"title": " ".join(one.get("title", "").split()), "text": one.get("text", "").replace("\r\n", "\n").strip()}
        for one in texts
    ]
    while clean and not any(clean[-1].values()):
        clean.pop()
    too_long = any(len(one["title"]) > LONGEST_TITLE or len(one["text"]) > LONGEST_TEXT for one in clean)
    if too_long or len(clean) > len(TEXTS) or any(bool(one["title"]) != bool(one["text"]) for one in clean):
        raise InputError(
            Message(
                "layout.bad_texts",
                "Give at most {most} standing texts, each with a heading of up to {title} characters and a text of "
                "up to {text}.",
                most=len(TEXTS),
                title=LONGEST_TITLE,
                text=LONGEST_TEXT,
            ),
            field="texts",
        )
    return clean


def _checked_colour(colour: str) -> str:
    if re.fullmatch("#[0-9a-f]{6}", colour := colour.lower()):
        shares = [part / 255 for part in bytes.fromhex(colour[1:])]
        red, green, blue = (s / 12.92 if s <= 0.04045 else ((s + 0.055) / 1.055) ** 2.4 for s in shares)
        if 1.05 / (0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05) >= LEAST_CONTRAST:
            return colour
    raise InputError(
        Message("layout.bad_colour", "Choose a colour that is dark enough to read on white, such as #1f4e79."),
        field="colour",
    )
