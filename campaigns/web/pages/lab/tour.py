"""What the demo's first page invites its visitor to try."""

from django.urls import reverse
from django.utils.translation import gettext as _

from campaigns.models import Campaign, IncomingLog, Project, User

_RUNNING, _FINISHED, _PRODUCT = "DEMO-STAIRCASE", "DEMO-SN", "DEMO-PRODUCT"


def tour_for(user: User) -> list[tuple[str, str, str]]:
    """A sentence, a button and its address for each, the likeliest for this person's roles first."""
    campaigns = Campaign.objects.in_bulk([_RUNNING, _FINISHED], field_name="code")
    tour = []
    if user.is_operator and (running := campaigns.get(_RUNNING)) and running.is_running:
        words = _("Start a test, make up how it ended, and see the next level and the result follow.")
        tour.append((words, _("Run a test"), reverse("step", args=[running.pk])))
    if logged := IncomingLog.objects.filter(watched=True, run__is_open=True).values_list("run", flat=True).first():
        words = _("A simulated rig writes its log in time lapse. See it count, and propose its result.")
        tour.append((words, _("Watch a rig"), reverse("run", args=[logged])))
    if finished := campaigns.get(_FINISHED):
        words = _("A finished S-N test: the design value, its lower bound and the curve.")
        tour.append((words, _("See a result"), finished.get_absolute_url()))
    if not tour:
        return []
    if user.is_manager:
        tour.append((_("Two orders want the same rig. See which will be late."), _("See the week"), reverse("week")))
        if product := Project.objects.filter(code=_PRODUCT).first():
            words = _("A product's batches slowly lose strength. See the control chart catch it.")
            tour.append((words, _("See the batches"), product.get_absolute_url()))
        words = _("Compare methods by precision, rig days and cost before any metal is cut.")
        tour.append((words, _("Rehearse a plan"), reverse("planning-rehearse")))
    elif not user.is_operator:
        words = _("The corrections, exclusions and departures from advice in this lab.")
        tour.append((words, _("Audit the lab"), reverse("review")))
    return [*tour, (_("Drop a spreadsheet of your own results, as it is."), _("Try your file"), reverse("import"))]
