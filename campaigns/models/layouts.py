"""What makes a report the lab's own: its layouts, and what the lab states in each."""

from django.db import models

from analysis.messages import Message
from campaigns.models.base import Recorded

_LANGUAGE = Message("field.report.language", "language of the report")


class ReportLayout(Recorded):
    """A report's content holds the layout as it was when the performer signed, so no later change reaches it."""

    name = models.CharField(max_length=100, unique=True)
    is_default = models.BooleanField(
        Message("field.layout.is_default", "use it for every report that chooses no other"), default=False
    )
    sections = models.JSONField(Message("field.layout.sections", "sections"), default=list, blank=True)
    """The ids of those that are printed, in order; see `workflow.layouts`."""
    texts = models.JSONField(Message("field.layout.texts", "standing texts"), default=list, blank=True)
    """Each has a `title` and a `text`."""
    footer = models.CharField(Message("field.layout.footer", "footer"), max_length=200, blank=True)
    colour = models.CharField(Message("field.layout.colour", "colour"), max_length=7, default="#1f4e79")
    accredited = models.BooleanField(
        Message("field.layout.accredited", "print the accreditation number and mark"),
        default=True,
        help_text=Message("field.layout.accredited.help", "Untick this for work outside the accreditation's scope."),
    )
    report_language = models.CharField(_LANGUAGE, max_length=16, blank=True)
    """Of the reports that choose none."""

    def __str__(self) -> str:
        return self.name


class ReportFields(models.Model):
    """Of a campaign or a project."""

    standard = models.CharField(Message("field.report.standard", "standard or procedure"), max_length=200, blank=True)
    departures = models.CharField(Message("field.report.departures", "departures from it"), max_length=1000, blank=True)
    conclusion = models.CharField(
        Message("field.report.conclusion", "conclusion or opinion"),
        max_length=4000,
        blank=True,
        help_text=Message("field.report.conclusion.help", "The report marks it as the lab's opinion."),
    )
    setup_picture = models.ForeignKey(
        "campaigns.Attachment",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=Message("field.report.setup_picture", "picture of the set-up"),
    )
    layout = models.ForeignKey(
        ReportLayout,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=Message("model.reportlayout", "report layout"),
    )
    report_language = models.CharField(_LANGUAGE, max_length=16, blank=True)

    class Meta:
        abstract = True


LAYOUT_FIELDS = ("name", "is_default", "sections", "texts", "footer", "colour", "accredited", "report_language")
HANDED_DOWN = ("standard", "departures", "setup_picture", "layout", "report_language")
"""A project's also hold for its campaigns."""
REPORT_FIELDS = (*HANDED_DOWN, "conclusion")
GIVEN_AT_FIRST = ("standard", "report_language")
"""A new campaign or project takes them, and so does a copy."""
