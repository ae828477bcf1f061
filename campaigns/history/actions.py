"""What each action code says to a reader. Events store the code alone, so wording can improve. Free of Django."""

from analysis.messages import Message

ACTIONS = {
    "results": {
        "result.logged": Message("action.result.logged", "Result logged"),
        "result.corrected": Message("action.result.corrected", "Result corrected"),
        "result.described": Message("action.result.described", "Fracture described"),
        "log.read": Message("action.log.read", "Result taken from a rig log"),
        "results.imported": Message("action.results.imported", "Results imported"),
    },
    "runs": {
        "run.started": Message("action.run.started", "Test started as advised"),
        "run.started_off_advice": Message("action.run.started_off_advice", "Test started off the advised level"),
        "run.retested": Message("action.run.retested", "Run-out tested again"),
        "run.paused": Message("action.run.paused", "Test paused"),
        "run.resumed": Message("action.run.resumed", "Test resumed"),
        "run.reopened": Message("action.run.reopened", "Stopped test reopened"),
        "run.inspected": Message("action.run.inspected", "Specimen inspected"),
        "run.count_corrected": Message("action.run.count_corrected", "Pause or inspection corrected"),
        "run.corrected": Message("action.run.corrected", "Specimen, rig or start time corrected"),
        "run.measured": Message("action.run.measured", "Specimen measured during its test"),
        "run.cancelled": Message("action.run.cancelled", "Start taken back"),
        "campaign.prepared": Message("action.campaign.prepared", "Preparation checklist confirmed"),
    },
    "campaigns": {
        "campaign.opened": Message("action.campaign.opened", "Campaign entered in the lab's history"),
        "campaign.planned": Message("action.campaign.planned", "Campaign planned"),
        "campaign.edited": Message("action.campaign.edited", "Draft edited"),
        "campaign.started": Message("action.campaign.started", "Campaign started"),
        "campaign.amended": Message("action.campaign.amended", "Plan amended"),
        "order.changed": Message("action.order.changed", "Customer's order recorded"),
        "order.amended": Message("action.order.amended", "Ordered evaluation or requirement changed after results"),
        "campaign.rules_changed": Message("action.campaign.rules_changed", "Moved to newer rules"),
        "campaign.completed": Message("action.campaign.completed", "Campaign completed"),
        "campaign.resumed": Message("action.campaign.resumed", "Campaign resumed"),
        "campaign.finished_early": Message("action.campaign.finished_early", "Campaign finished early"),
        "campaign.abandoned": Message("action.campaign.abandoned", "Campaign abandoned"),
    },
    "projects": {
        "project.opened": Message("action.project.opened", "Project opened"),
        "project.changed": Message("action.project.changed", "Project changed"),
        "goods.received": Message("action.goods.received", "Goods received"),
        "goods.changed": Message("action.goods.changed", "Record of goods changed"),
        "goods.left": Message("action.goods.left", "Goods returned or disposed of"),
        "campaign.joined_project": Message("action.campaign.joined_project", "Campaign made a variant of a project"),
        "campaign.left_project": Message("action.campaign.left_project", "Campaign taken out of its project"),
        "campaign.followed_project": Message(
            "action.campaign.followed_project", "Customer or order number changed with the project's"
        ),
    },
    "seals": {
        "evaluation.sealed": Message("action.evaluation.sealed", "Evaluation sealed"),
        "evaluation.sealed_late": Message(
            "action.evaluation.sealed_late", "Earlier evaluations sealed late, at an upgrade"
        ),
    },
    "signoff": {
        "signature.performed": Message("action.signature.performed", "Signed as performed"),
        "campaign.approved": Message("action.campaign.approved", "Signed as approved"),
        "campaign.sent_back": Message("action.campaign.sent_back", "Report sent back"),
        "finding.raised": Message("action.finding.raised", "Trouble found after approval"),
        "finding.decided": Message("action.finding.decided", "Decision on trouble found after approval"),
        "policy.changed": Message("action.policy.changed", "The lab's rules for signing set"),
        "certificate.installed": Message("action.certificate.installed", "Certificate for PDFs installed"),
        "certificate.removed": Message("action.certificate.removed", "Certificate for PDFs deleted"),
        "campaign.revised": Message("action.campaign.revised", "New revision opened"),
        "signature.anchored": Message("action.signature.anchored", "Signature entered in the lab's history"),
        "report.fields_changed": Message("action.report.fields_changed", "The lab's statements in the report changed"),
        "layout.changed": Message("action.layout.changed", "Report layout saved"),
        "letterhead.changed": Message("action.letterhead.changed", "The lab's name or logo on reports changed"),
    },
    "files": {
        "attachment.added": Message("action.attachment.added", "File attached"),
        "attachment.withdrawn": Message("action.attachment.withdrawn", "File withdrawn"),
    },
    "rigs": {
        "rig.registered": Message("action.rig.registered", "Rig registered"),
        "rig.changed": Message("action.rig.changed", "Rig changed"),
        "rig.status_changed": Message("action.rig.status_changed", "Rig's status changed"),
        "rig.log_settings_changed": Message("action.rig.log_settings_changed", "Settings for the rig's logs changed"),
        "rig.token_issued": Message("action.rig.token_issued", "Watcher's token made"),
        "rig.token_revoked": Message("action.rig.token_revoked", "Watcher's token revoked"),
        "rig.calibrated": Message("action.rig.calibrated", "Calibration recorded"),
        "rig.calibration_withdrawn": Message("action.rig.calibration_withdrawn", "Calibration withdrawn"),
        "rig.load_checked": Message("action.rig.load_checked", "Load check passed"),
        "rig.load_check_failed": Message("action.rig.load_check_failed", "Load check failed"),
    },
    "materials": {
        "material.registered": Message("action.material.registered", "Material registered"),
        "material.changed": Message("action.material.changed", "Material changed"),
        "spectrum.registered": Message("action.spectrum.registered", "Load spectrum registered"),
        "spectrum.withdrawn": Message("action.spectrum.withdrawn", "Load spectrum withdrawn"),
        "design.registered": Message("action.design.registered", "Specimen design registered"),
        "design.changed": Message("action.design.changed", "Specimen design changed"),
        "specimens.registered": Message("action.specimens.registered", "Specimens registered"),
        "specimen.changed": Message("action.specimen.changed", "Specimen changed"),
        "specimen.measured": Message("action.specimen.measured", "Specimen measured"),
        "fractures.changed": Message("action.fractures.changed", "Lists of places, origins and modes changed"),
        "specimen.scrapped": Message("action.specimen.scrapped", "Specimen scrapped"),
    },
    "week": {
        "deadline.set": Message("action.deadline.set", "Due date or priority set"),
        "hours.changed": Message("action.hours.changed", "Working hours or holidays changed"),
        "booking.made": Message("action.booking.made", "Rig booked or blocked"),
        "booking.cancelled": Message("action.booking.cancelled", "Booking or block cancelled"),
    },
    "studies": {
        "rates.changed": Message("action.rates.changed", "The lab's rates changed"),
        "study.started": Message("action.study.started", "Study started"),
        "study.finished": Message("action.study.finished", "Study finished"),
        "study.cancelled": Message("action.study.cancelled", "Study cancelled"),
    },
    "database": {
        "history.protection_restored": Message(
            "action.history.protection_restored", "Missing write protection restored"
        ),
        "backup.planned": Message("action.backup.planned", "Daily backups set up"),
    },
    "accounts": {
        "user.created": Message("action.user.created", "Person added"),
        "user.changed": Message("action.user.changed", "Account changed"),
        "user.password_changed": Message("action.user.password_changed", "Own password changed"),
        "user.password_reset": Message("action.user.password_reset", "Password reset"),
        "user.second_factor_added": Message("action.user.second_factor_added", "Second factor set up"),
        "user.second_factor_removed": Message("action.user.second_factor_removed", "Second factor removed"),
        "user.recovery_codes_made": Message("action.user.recovery_codes_made", "Recovery codes made"),
        "user.recovery_code_used": Message("action.user.recovery_code_used", "Recovery code used"),
        "user.codes_locked": Message("action.user.codes_locked", "Locked after wrong codes"),
        "user.unlocked": Message("action.user.unlocked", "Sign-in lock lifted"),
        "token.issued": Message("action.token.issued", "API token made"),
        "token.revoked": Message("action.token.revoked", "API token revoked"),
    },
}

GROUP_TITLES = {
    "results": (Message("actions.results", "Results"), Message("actions.results.all", "All results")),
    "runs": (Message("actions.runs", "Runs"), Message("actions.runs.all", "All runs")),
    "campaigns": (
        Message("actions.campaigns", "Campaigns and plans"),
        Message("actions.campaigns.all", "All campaigns and plans"),
    ),
    "projects": (Message("actions.projects", "Projects"), Message("actions.projects.all", "All projects")),
    "seals": (Message("actions.seals", "Seals"), Message("actions.seals.all", "All seals")),
    "signoff": (Message("actions.signoff", "Sign-off"), Message("actions.signoff.all", "All sign-off")),
    "files": (Message("actions.files", "Files"), Message("actions.files.all", "All files")),
    "rigs": (
        Message("actions.rigs", "Rigs and calibration"),
        Message("actions.rigs.all", "All rigs and calibration"),
    ),
    "materials": (
        Message("actions.materials", "Materials and specimens"),
        Message("actions.materials.all", "All materials and specimens"),
    ),
    "week": (Message("actions.week", "The week"), Message("actions.week.all", "All the week")),
    "studies": (Message("actions.studies", "Studies"), Message("actions.studies.all", "All studies")),
    "database": (Message("actions.database", "Database"), Message("actions.database.all", "All database")),
    "accounts": (Message("actions.accounts", "Accounts"), Message("actions.accounts.all", "All accounts")),
}
"""Of the group, and of the choice of all its actions."""

_TITLES = {code: title for group in ACTIONS.values() for code, title in group.items()}


def title_of(action: str) -> str:
    """A code that this release does not know is spelt out: "rig.moved_away" reads "Rig moved away"."""
    return _TITLES.get(action) or action.replace(".", " ").replace("_", " ").capitalize()
