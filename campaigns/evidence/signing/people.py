"""Who may sign a report, and what they declare by it."""

from collections.abc import Sequence
from dataclasses import dataclass

from analysis.messages import Message
from campaigns.models import Campaign, Result, Role, RunEvent, Signature, User
from campaigns.models.campaign import AS_LOGGED
from campaigns.workflow.queries.policy import signing_policy
from campaigns.workflow.services.accounts import NOT_OWN_PASSWORD, password_is_known_to_another

RAN_THE_TESTS = Message(
    "signoff.ran_the_tests", "I performed tests of this campaign. The report states them as they were run and observed."
)
IMPORTED_TESTS = Message(
    "signoff.imported_tests",
    "I answer for the tests of this campaign, whose results were imported from a file. The report states "
    "them as they were run and observed.",
)
RAN_PROJECT_TESTS = Message(
    "signoff.ran_project_tests",
    "I performed tests of this project. The report states those of all its campaigns as they were run and observed.",
)
IMPORTED_PROJECT_TESTS = Message(
    "signoff.imported_project_tests",
    "I answer for the tests of this project, some or all of whose results were imported from a file. The report "
    "states them as they were run and observed.",
)
STAND_IN = Message(
    "signoff.stand_in",
    "Those who performed these tests can no longer sign. I have checked the report against their records, "
    "and answer for it in their place.",
)
APPROVAL = Message(
    "signoff.approval", "I have reviewed this report and approve its release. I performed none of its tests."
)
NO_SECOND_FACTOR = Message("signoff.needs_factor", "This lab signs with a second factor. Set yours up first.")


@dataclass(frozen=True)
class Signers:
    """`performers` has each one's declaration. `testers` are the ids of all who can therefore not approve."""

    performers: dict[User, str]
    approvers: list[User]
    testers: set[int]


def signers_of(campaigns: Sequence[Campaign], *, as_project: bool = False) -> Signers:
    """Importing or correcting a result is desk work, and not running a test.

    The records do not say who ran an imported test, so the importer or any operator may answer for it.
    """
    staff = [person for person in User.objects.order_by("username") if person.has_role(Role.OPERATOR, Role.MANAGER)]
    entries = Result.objects.filter(AS_LOGGED, campaign__in=campaigns).values_list(
        "imported", "recorded_by", "run__started_by"
    )
    testers: set[int] = set()
    importers: set[int] = set()
    for imported, *people in entries.distinct():
        (importers if imported else testers).update(people)
    events = RunEvent.objects.filter(campaign__in=campaigns, run__cancel_reason="")
    testers.update(events.values_list("recorded_by", flat=True))

    ran, answers = (RAN_PROJECT_TESTS, IMPORTED_PROJECT_TESTS) if as_project else (RAN_THE_TESTS, IMPORTED_TESTS)
    performers: dict[User, str] = {person: ran for person in staff if person.pk in testers}
    if importers:
        able = [person for person in staff if person.pk in importers or person.is_operator]
        performers = dict.fromkeys(able, answers) | performers
    if not performers and (testers or importers):
        performers = dict.fromkeys(staff, STAND_IN)

    signed = Signature.objects.filter(campaign__in=campaigns, meaning=Signature.Meaning.PERFORMED)
    testers.update(signed.values_list("signer", flat=True))
    return Signers(performers, [person for person in staff if person.is_manager and person.pk not in testers], testers)


def hindrance(signer: User) -> str:
    """What this person must do to their account before they can sign anything."""
    if password_is_known_to_another(signer):
        return NOT_OWN_PASSWORD
    return NO_SECOND_FACTOR if signing_policy().second_factor_required and not signer.has_second_factor else ""
