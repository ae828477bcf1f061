"""A project's report: the comparison of its variants, above the content of each campaign's report."""

from collections.abc import Mapping
from dataclasses import replace

from analysis.messages import Message, Plural
from campaigns.base.languages import reading_in
from campaigns.evidence.reports import gathering, order
from campaigns.evidence.reports.content import PROJECT_CONTENT_VERSION, Chapter, Content
from campaigns.evidence.reports.letterhead import letterhead
from campaigns.evidence.reports.tested import load_tested
from campaigns.models import Campaign, Project
from campaigns.presentation import Answer, Fact, Section, Summary, Table
from campaigns.presentation.catalogues import ENGLISH
from campaigns.workflow.findings.finding import grave_first
from campaigns.workflow.findings.projects import left_out, named_findings
from campaigns.workflow.queries.policy import report_zone
from campaigns.workflow.queries.signatures import revision_of

_NO_COMPARISON = Summary(
    Message("report.no_comparison", "There is no comparison of variants. Each campaign has its result in its chapter.")
)


def gather_project(project: Project, parts: Mapping[Campaign, Content], comparison: Answer | None) -> Content:
    with report_zone(), reading_in(ENGLISH):
        return _content(project, parts, comparison.summary if comparison else _NO_COMPARISON)


def _content(project: Project, parts: Mapping[Campaign, Content], comparison: Summary) -> Content:
    lab, replaces = letterhead(), gathering.replaces(project)
    ranking = [section for section in comparison.sections if section.id == "variant_ranking"]
    chapters = [
        *order.asked_for(replace(comparison, sections=[one for one in comparison.sections if one not in ranking])),
        Chapter(Message("section.campaigns", "Variants and campaigns"), [Section("", tables=[_table(parts)])]),
        Chapter(Message("section.comparison_method", "How the variants were compared"), comparison.other_sections),
    ]
    return Content(
        version=PROJECT_CONTENT_VERSION,
        code=project.code,
        revision=revision_of(project),
        title=project.title,
        lab_name=lab.name,
        lab_address=lab.address,
        replaces=replaces,
        overview=[fact for fact in _overview(project, list(parts)) if fact.value],
        result=replace(comparison, sections=ranking),
        findings=grave_first([*left_out(project), *named_findings((c, part.findings) for c, part in parts.items())]),
        chapters=[chapter for chapter in chapters if chapter.sections],
        logo_sha256=lab.logo.sha256 if lab.logo else "",
        last_change="",
        parts=[
            replace(part, title=campaign.variant, replaces="" if part.replaces == replaces else part.replaces)
            for campaign, part in parts.items()
        ],
    )


def _overview(project: Project, campaigns: list[Campaign]) -> list[Fact]:
    tested, variants = [load_tested(campaign) for campaign in campaigns], {campaign.variant for campaign in campaigns}
    scope = Plural(
        "report.project_scope",
        "{tests} of {n} variant",
        "{tests} of {n} variants",
        len(variants),
        tests=Plural("finding.test_count", "{n} test", "{n} tests", sum(len(one.runs) for one in tested)),
    )
    return [
        *order.ordered_by(project.customer, project.order_number),
        Fact(Message("report.tests", "Tests"), scope),
        *gathering.period([moment for one in tested for moment in one.period]),
    ]


def _table(parts: Mapping[Campaign, Content]) -> Table:
    return Table(
        Message(
            "report.each_by_itself",
            "Each campaign evaluated by itself. They may be read at different lives, so compare them by chapter 1.",
        ),
        [
            Message("report.variant", "Variant"),
            Message("report.campaign", "Campaign"),
            Message("pdf.result", "Result"),
        ],
        [[campaign.variant, campaign.code, part.result.headline] for campaign, part in parts.items()],
    )
