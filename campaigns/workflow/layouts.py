"""The sections that a layout can arrange, and the layout, language, standard and goods that a report goes by."""

from django.db.models import Q, QuerySet

from analysis.messages import Message
from campaigns.base.languages import first_installed
from campaigns.models import Campaign, Goods, Project, ReportLayout

SECTIONS = {
    title.code.split(".")[1]: title
    for title in (
        Message("section.conclusion", "Conclusion"),
        Message("section.items", "Material and specimens"),
        Message("section.equipment", "Rigs and calibration"),
        Message("section.setup", "Test set-up"),
        Message("section.conditions.plan", "Test plan"),
        Message("section.test_results", "Test results"),
        Message("section.remarks", "Exclusions, deviations and corrections"),
        Message("section.evaluation", "Evaluation"),
        Message("section.photos", "Photos"),
        Message("section.attachments", "Attachments"),
        Message("section.terms", "Terms used"),
    )
}
"""Their titles by id, in the usual order. The first page, with result and findings, and the signatures are fixed."""
REQUIRED = ("conclusion", "test_results", "remarks")
USUAL = tuple(name for name in SECTIONS if name != "attachments")
TEXTS = {f"text_{n}": Message("layout.standing_text", "Standing text {number}", number=n) for n in (1, 2, 3)}
"""The places of a layout's standing texts, by id."""


def usual_layout() -> ReportLayout:
    """Runout's own, which is not saved."""
    return ReportLayout(sections=list(USUAL))


def layout_of(subject: Campaign | Project) -> ReportLayout:
    project = subject.project if isinstance(subject, Campaign) else None
    chosen = subject.layout or (project.layout if project else None)
    return chosen or ReportLayout.objects.filter(is_default=True).first() or usual_layout()


def language_of(subject: Campaign | Project, layout: ReportLayout) -> str:
    project = subject.project if isinstance(subject, Campaign) else None
    return first_installed(*(one.report_language for one in (subject, project, layout) if one))


def standard_of(campaign: Campaign) -> str:
    return campaign.standard or (campaign.project.standard if campaign.project else "")


def goods_of(subject: Campaign | Project) -> QuerySet[Goods]:
    """A project's goods are those of all its campaigns, but a product's only of the batch that they name."""
    if isinstance(subject, Project):
        own = Q(project=subject) | Q(for_campaign__project=subject)
    elif subject.project and not subject.project.reference_campaign_id:
        own = Q(project=subject.project) | Q(for_campaign=subject)
    else:
        own = Q(for_campaign=subject)
    return Goods.objects.filter(own).order_by("received_on", "pk")
