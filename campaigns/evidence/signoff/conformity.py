"""What a manager must know before a report names a standard or a rule. The report itself does not say it."""

from analysis.messages import Message, has_code
from campaigns.evidence.reports.answer import BOLDER
from campaigns.evidence.signoff.standing import SignOff
from campaigns.workflow.findings.projects import named
from campaigns.workflow.layouts import standard_of

NO_CLAIM = Message(
    "conformity.no_claim",
    "Runout claims no conformity with any standard, and takes customary rules from secondary sources. Whether the "
    "tests conform is the lab's own statement.",
)


def conformity_warnings(sign_off: SignOff) -> list[str]:
    """None for a report that names neither, or that is issued."""
    claims, bolder = False, []
    for part in sign_off.parts:
        if summary := part.evaluation and part.evaluation.load_summary():
            claims |= bool(standard_of(part.campaign)) or has_code(summary.detail, "rule.no_conformity")
            own = [caveat for caveat in summary.caveats if has_code(caveat, *BOLDER)]
            bolder += [named([part.campaign], caveat) if sign_off.project else caveat for caveat in own]
    return [NO_CLAIM, *bolder] if claims else []
