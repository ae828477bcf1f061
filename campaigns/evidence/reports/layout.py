"""What makes a report the lab's own: its statements, and its layout."""

from dataclasses import replace

from analysis.messages import Message
from campaigns.evidence.reports.content import Chapter, Content, Photo, Style
from campaigns.evidence.reports.letterhead import accreditation
from campaigns.models import Campaign, Project, ReportLayout
from campaigns.presentation import Section
from campaigns.workflow.layouts import SECTIONS, TEXTS

_OPINION = Message("report.opinion", "The following is the lab's opinion and interpretation, not a test result.")


def stated_chapters(subject: Campaign | Project) -> list[Chapter]:
    """The conclusion, and the picture of the set-up. A campaign without a picture shows its project's."""
    project = subject.project if isinstance(subject, Campaign) else None
    pictures = (one.setup_picture for one in (subject, project) if one)
    picture = next((one for one in pictures if one and not one.withdrawal_reason), None)
    return [
        Chapter(SECTIONS["conclusion"], [Section("", [_OPINION, subject.conclusion])] if subject.conclusion else []),
        Chapter(SECTIONS["setup"], (), [Photo(picture.sha256, SECTIONS["setup"])] if picture else []),
    ]


def standing_texts(layout: ReportLayout) -> dict[str, Chapter]:
    texts = zip(TEXTS, layout.texts, strict=False)
    return {name: Chapter(one["title"], [Section("", [one["text"]])]) for name, one in texts}


def laid_out(content: Content, layout: ReportLayout) -> Content:
    """Chapters that no layout knows, such as those of an ordered evaluation, follow the result and the conclusion."""
    filled = [chapter for chapter in content.chapters if chapter.sections or chapter.photos]
    placed = {chapter.id: chapter for chapter in filled if chapter.id in SECTIONS} | standing_texts(layout)
    order = layout.sections
    first = int(order[0] == "conclusion")
    middle = order.index("test_results")  # In a project's report, that is where its campaigns stand.
    opening, before, after = (
        [placed[name] for name in names if name in placed]
        for names in (order[:first], order[first:middle], order[middle:])
    )
    before = [*opening, *(chapter for chapter in filled if chapter.id not in SECTIONS), *before]
    number, mark = accreditation() if layout.accredited else ("", "")
    return replace(
        content,
        chapters=before if content.parts else [*before, *after],
        closing=after if content.parts else (),
        style=Style(layout.colour, layout.footer, layout.accredited, number, mark),
    )
