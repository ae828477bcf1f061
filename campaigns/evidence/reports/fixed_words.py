"""The words of the template. Where one has #1 or #2, the template fills in what only it knows, such as the page."""

from collections.abc import Sequence

from analysis import __version__
from analysis.messages import Message, Plural, sentences, translate
from campaigns.workflow.findings.finding import Finding


def fixed_words(number: str, revision: int, day: str) -> dict[str, str]:
    in_capitals = {
        "report_number": Message("pdf.report_number", "Report number"),
        "performed": Message("pdf.performed", "Performed"),
        "approved": Message("pdf.approved", "Approved"),
        "end": Message("pdf.end", "End of report"),
    }
    return {
        "title": Message("pdf.title", "Test report"),
        "document": Message("pdf.document", "Test report {number}", number=number),
        "draft_document": Message("pdf.draft_document", "Test report {number} (DRAFT)", number=number),
        "attached": Message("pdf.attached", "The report's content as data. Its SHA-256 is what was signed."),
        "draft": Message("pdf.draft", "DRAFT"),
        "header": Message("pdf.header", "Test report #1"),
        "draft_footer": Message("pdf.draft_footer", "not approved"),
        "footer": Message("pdf.footer", "approved {day}", day=day),
        "page": Message("pdf.page", "Page #1 of #2"),
        "rows_attached": Message("pdf.rows_attached", "They are in content.json, which is attached to this PDF."),
        "figure": Message("pdf.figure", "Figure #1."),
        "not_estimable": Message("pdf.not_estimable", "Not estimable."),
        "findings": Message("pdf.findings", "Findings"),
        "grave": Message("pdf.grave", "Grave:"),
        "effect": Message("pdf.effect", "Effect on the result, says the approver:"),
        "effect_of": Message("pdf.effect_of", "Effect of finding #1, says the approver:"),
        "logo": Message("pdf.logo", "The lab's logo"),
        "mark": Message("logo.mark", "The accreditation mark"),
        "accreditation": Message("pdf.accreditation", "Accreditation #1"),
        "no_lab": Message("pdf.no_lab", "The lab’s name is not set"),
        "revision": Message("pdf.revision", "Revision {revision}", revision=revision),
        "draft_of": Message("pdf.draft_of", "#1 of {day}", day=day),
        "issued": Message("pdf.issued", "issued {day}", day=day),
        "not_approved": Message("pdf.not_approved", "This report is not approved."),
        "approved_by": Message("pdf.approved_by", "Approved by"),
        "result": Message("pdf.result", "Result"),
        "caveats": Message("pdf.caveats", "Keep in mind"),
        "photos": Message("pdf.photos", "Photos"),
        "not_printed": Message("pdf.not_printed", "This file could not be printed. It is in the evidence archive."),
        "photo": Message("pdf.photo", "Photo #1."),
        "not_signed": Message("pdf.not_signed", "Not signed"),
        "signatures": Message("pdf.signatures", "Signatures"),
        "content": Message("pdf.content", "Content of this report"),
        "fingerprint": Message("pdf.fingerprint", "Fingerprint of the lab’s key"),
        "small_print": Message(
            "pdf.small_print",
            "The results relate only to the specimens tested. Reproduce this report only in full. The hashes "
            "are SHA-256; the signatures are in the campaign’s evidence archive, and the command #1 checks "
            "them. Made with Runout {version}.",
            version=__version__,
        ),
        "used_codes": Message(
            "pdf.used_codes",
            "A character that the report’s fonts lack is printed as its Unicode number, in the form [U+…]. "
            "The attached file content.json has the text as it was entered.",
        ),
        # Made here and not by typst, so that the letters are among those held against the fonts.
        **{name: translate(words).upper() for name, words in in_capitals.items()},
    }


def project_words(findings: Sequence[Finding]) -> dict[str, str]:
    """What a project's report says besides, or otherwise."""
    grave = sum(finding.grave for finding in findings)
    listed = Plural(
        "pdf.findings_follow",
        "Read the {n} finding in chapter #1 with this result.",
        "Read the {n} findings in chapter #1 with this result.",
        len(findings),
    )
    return {
        "findings_follow": sentences(
            listed, Plural("pdf.grave_findings", "{n} is grave.", "{n} are grave.", grave) if grave else ""
        ),
        "no_findings": Message("pdf.no_findings", "There are none, in any of the campaigns."),
        "small_print": Message(
            "pdf.project_small_print",
            "The signatures cover the comparison and every campaign. The results relate only to the specimens "
            "tested. Reproduce this report only in full. The hashes are SHA-256; the signatures are in the project’s "
            "evidence archive, and the command #1 checks them. Made with Runout {version}.",
            version=__version__,
        ),
    }
