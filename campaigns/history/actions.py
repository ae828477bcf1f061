"""What each action code says to a reader. Events store the code alone, so wording can improve. Free of Django."""

ACTIONS = {
    "Results": {
        "result.logged": "Result logged",
        "result.corrected": "Result corrected",
        "log.read": "Result taken from a rig log",
        "results.imported": "Results imported",
    },
    "Runs": {
        "run.started": "Test started as advised",
        "run.started_off_advice": "Test started off the advised level",
        "run.retested": "Run-out tested again",
        "run.paused": "Test paused",
        "run.resumed": "Test resumed",
        "run.inspected": "Specimen inspected",
        "run.count_corrected": "Pause or inspection corrected",
        "run.corrected": "Specimen, rig or start time corrected",
        "run.measured": "Specimen measured during its test",
        "run.cancelled": "Start taken back",
        "campaign.prepared": "Preparation checklist confirmed",
    },
    "Campaigns and plans": {
        "campaign.opened": "Campaign entered in the lab's history",
        "campaign.planned": "Campaign planned",
        "campaign.edited": "Draft edited",
        "campaign.started": "Campaign started",
        "campaign.amended": "Plan amended",
        "order.changed": "Customer's order recorded",
        "order.amended": "Ordered evaluation or requirement changed after results",
        "campaign.rules_changed": "Moved to newer rules",
        "campaign.completed": "Campaign completed",
        "campaign.resumed": "Campaign resumed",
        "campaign.finished_early": "Campaign finished early",
        "campaign.abandoned": "Campaign abandoned",
    },
    "Seals": {
        "evaluation.sealed": "Evaluation sealed",
        "evaluation.sealed_late": "Earlier evaluations sealed late, at an upgrade",
    },
    "Sign-off": {
        "signature.performed": "Signed as performed",
        "campaign.approved": "Signed as approved",
        "campaign.sent_back": "Report sent back",
        "finding.raised": "Trouble found after approval",
        "finding.decided": "Decision on trouble found after approval",
        "policy.changed": "The lab's rules for signing set",
        "campaign.revised": "New revision opened",
        "signature.anchored": "Signature entered in the lab's history",
        "letterhead.changed": "The lab's name or logo on reports changed",
    },
    "Files": {"attachment.added": "File attached", "attachment.withdrawn": "File withdrawn"},
    "Rigs and calibration": {
        "rig.registered": "Rig registered",
        "rig.changed": "Rig changed",
        "rig.status_changed": "Rig's status changed",
        "rig.log_settings_changed": "Settings for the rig's logs changed",
        "rig.token_issued": "Watcher's token made",
        "rig.token_revoked": "Watcher's token revoked",
        "rig.calibrated": "Calibration recorded",
        "rig.calibration_withdrawn": "Calibration withdrawn",
        "rig.load_checked": "Load check passed",
        "rig.load_check_failed": "Load check failed",
    },
    "Materials and specimens": {
        "material.registered": "Material registered",
        "material.changed": "Material changed",
        "design.registered": "Specimen design registered",
        "design.changed": "Specimen design changed",
        "specimens.registered": "Specimens registered",
        "specimen.changed": "Specimen changed",
        "specimen.measured": "Specimen measured",
        "fractures.changed": "Lists of places, origins and modes changed",
        "specimen.scrapped": "Specimen scrapped",
    },
    "The week": {
        "deadline.set": "Due date or priority set",
        "hours.changed": "Working hours or holidays changed",
        "booking.made": "Rig booked or blocked",
        "booking.cancelled": "Booking or block cancelled",
    },
    "Studies": {
        "rates.changed": "The lab's rates changed",
        "study.started": "Study started",
        "study.finished": "Study finished",
        "study.cancelled": "Study cancelled",
    },
    "Database": {
        "history.protection_restored": "Missing write protection restored",
        "backup.planned": "Daily backups set up",
    },
    "Accounts": {
        "user.created": "Person added",
        "user.changed": "Account changed",
        "user.password_changed": "Own password changed",
        "user.password_reset": "Password reset",
        "user.second_factor_added": "Second factor set up",
        "user.second_factor_removed": "Second factor removed",
        "user.unlocked": "Sign-in lock lifted",
        "token.issued": "API token made",
        "token.revoked": "API token revoked",
    },
}

_TITLES = {code: title for group in ACTIONS.values() for code, title in group.items()}


def title_of(action: str) -> str:
    """A code that this release does not know is spelt out: "rig.moved_away" reads "Rig moved away"."""
    return _TITLES.get(action) or action.replace(".", " ").replace("_", " ").capitalize()
