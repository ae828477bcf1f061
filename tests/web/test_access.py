"""Every route, tried by every role and by nobody, against the table of who may. A new route needs its line there."""

import re
from dataclasses import dataclass

import pytest
from django.db import connection, transaction
from django.test import Client
from django.urls import get_resolver, reverse

from campaigns.base import charts
from campaigns.evidence.audit.verification import verify_lab
from campaigns.models import Calibration, Evaluation, LoadCheck, User
from campaigns.server.notices.subscriptions import renew_feed
from campaigns.workflow.queries.steps import next_step
from campaigns.workflow.services.layouts import save_layout
from campaigns.workflow.services.run_events import inspect_run
from tests.support.evidence import FullLab, events_of, shared_by_tests
from tests.support.products import some_product
from tests.support.projects import some_goods, some_project
from tests.support.rig_logs import log_records
from tests.support.signoff import approved_project
from tests.support.week import some_booking

pytestmark = pytest.mark.django_db

OPERATOR, MANAGER, AUDITOR, ADMIN = {"operator"}, {"manager"}, {"auditor"}, {"admin"}
STAFF = OPERATOR | MANAGER
EVERYONE = STAFF | AUDITOR | ADMIN
PUBLIC = EVERYONE | {"nobody"}
READ_ONLY = None

# Who may read, who may write, and the routes, each with the names in `arguments` of what it is tried on.
PAGES = [
    (PUBLIC, PUBLIC, "login login-code setup language"),
    (ADMIN, ADMIN, "backups"),
    (EVERYONE, ADMIN, "backups-now"),
    (PUBLIC, READ_ONLY, "health calendar-feed:feed"),
    (EVERYONE, READ_ONLY, "search projects project-goods:project"),
    (MANAGER, READ_ONLY, "project-kinds"),
    (MANAGER, MANAGER, "project-new:kind project-new-empty project-change:project project-add:project"),
    (MANAGER, MANAGER, "campaign-copy:open campaign-take-out:open"),
    (EVERYONE, MANAGER, "project-start:project"),
    (STAFF, STAFF, "goods-new:project goods-change:goods campaign-goods-new:open"),
    (EVERYONE, READ_ONLY, "layouts"),
    (MANAGER, MANAGER, "layout-new layout-change:layout campaign-report-fields:open project-report-fields:project"),
    (STAFF, STAFF, "material-certificate:material calibration-certificate:calibration"),
    (EVERYONE, READ_ONLY, "week"),
    (EVERYONE, READ_ONLY, "project:project"),
    (EVERYONE, READ_ONLY, "project-report:issued project-report-pdf:issued project-evidence:issued"),
    (EVERYONE, READ_ONLY, "project-revision-pdf:issued_revision"),
    (STAFF, STAFF, "project-sign:project"),
    (MANAGER, MANAGER, "project-approve:project project-send-back:project project-decide:issued project-revise:issued"),
    (EVERYONE, STAFF, "week-forecast week-restore:booking"),
    (EVERYONE, MANAGER, "product:product"),
    (MANAGER, MANAGER, "product-new:signed"),
    (EVERYONE, EVERYONE, "notifications notifications-feed"),
    (MANAGER, MANAGER, "week-hours week-deadline:open"),
    (STAFF, STAFF, "week-book"),
    (EVERYONE, STAFF, "week-cancel:booking"),  # The operator made it.
    (EVERYONE, EVERYONE, "logout account-password token-new second-factor recovery-codes"),
    (EVERYONE, READ_ONLY, "home echo chart:chart chart-tests:chart-key study:study account people person:person"),
    (EVERYONE, READ_ONLY, "materials material:material designs design:design specimens specimen:specimen"),
    (
        EVERYONE,
        READ_ONLY,
        "specimen-labels specimen-step:specimen rigs rig:rig rig-labels rig-results:rig rig-step:rig rig-screen:rig",
    ),
    (EVERYONE, READ_ONLY, "campaigns compare campaign:open campaign-tests:open campaign-plan:open attachment:photo"),
    (EVERYONE, READ_ONLY, "campaign-export:open campaign-download:export planning parts parts-example"),
    (EVERYONE, READ_ONLY, "history event:event review campaign-history:open campaign-review:open"),
    (EVERYONE, READ_ONLY, "campaign-as-it-stood:moment campaign-report:signed campaign-report-pdf:signed"),
    (EVERYONE, READ_ONLY, "campaign-revision-pdf:revision campaign-evidence:signed import-preview:upload"),
    (EVERYONE, READ_ONLY, "planning-sample-size planning-precision planning-notches"),
    (EVERYONE, READ_ONLY, "parts-notch parts-permissible parts-gear-torque parts-locati"),
    (EVERYONE, READ_ONLY, "campaign-order:open haigh planning-proof planning-variants"),
    (MANAGER, MANAGER, "campaign-order-change:open haigh-keep"),
    (EVERYONE, EVERYONE, "import verify campaign-verify:open replay campaign-replay:open"),
    (EVERYONE, OPERATOR, "step:open run:running campaign-prepare:open"),
    (EVERYONE, READ_ONLY, "run-live:running"),
    (EVERYONE, OPERATOR, "rig-log:log"),
    (OPERATOR, OPERATOR, "run-log:running"),
    (STAFF, STAFF, "rig-log-columns:log rig-forget-columns:rig"),
    (EVERYONE, MANAGER, "rig-log-settings:rig rig-token-new:rig"),
    (EVERYONE, MANAGER | ADMIN, "rig-token-revoke:rig_token"),
    (EVERYONE, STAFF, "campaign-evaluate:open"),
    (EVERYONE, MANAGER, "campaign-start:draft"),
    (STAFF, STAFF, "result-correct:result run-attach:running attachment-withdraw:photo campaign-sign:open"),
    (OPERATOR, OPERATOR, "run-pause:running run-resume:running run-inspect:running run-retest:running"),
    (STAFF, STAFF, "run-cancel:running run-correct:running run-event-correct:inspection specimen-measure:specimen"),
    (STAFF, STAFF, "run-reopen:running"),
    (MANAGER, MANAGER, "fracture-lists"),
    (STAFF, STAFF, "specimen-scrap:specimen rig-status:rig rig-load-check:rig"),
    (MANAGER, MANAGER, "material-new material-change:material design-new design-change:design specimens-new"),
    (MANAGER, MANAGER, "specimen-change:specimen rig-new rig-change:rig rig-calibrate:rig campaign-new:kind"),
    (MANAGER, MANAGER, "campaign-change:open campaign-finish:open campaign-abandon:open campaign-approve:open"),
    (MANAGER, MANAGER, "campaign-revise:signed planning-rehearse planning-again:study import-keep:upload"),
    (MANAGER, MANAGER, "campaign-rules:open"),
    (MANAGER, MANAGER, "campaign-send-back:open campaign-decide:signed calibration-withdraw:calibration"),
    (MANAGER, MANAGER, "campaign-import:open campaign-import-preview:own_upload specimens-import"),
    (MANAGER, MANAGER, "specimens-import-preview:upload parts-weakest-link parts-weibull-strength"),
    (MANAGER, MANAGER, "planning-borrow:open planning-rates planning-prove"),
    (EVERYONE, READ_ONLY, "spectra spectrum:spectrum spectrum-csv:spectrum parts-spectrum-life"),
    (MANAGER, MANAGER, "spectrum-new spectrum-withdraw:spectrum"),
    (EVERYONE, MANAGER, "calculation-save:calculation"),
    (MANAGER, READ_ONLY, "campaign-kinds planning-adopt:rehearsed"),
    (MANAGER | ADMIN, MANAGER | ADMIN, "letterhead signing-rules"),
    (STAFF, STAFF, "result-fracture:result"),
    (MANAGER | ADMIN, MANAGER | ADMIN, "pdf-certificate"),
    (EVERYONE, READ_ONLY, "pdf-certificate-file"),
    (ADMIN, ADMIN, "person-second-factor:person person-new person-edit:person person-password:person"),
    (EVERYONE, ADMIN, "person-unlock:person"),
    (EVERYONE, OPERATOR | ADMIN, "token-revoke:token"),  # It is the operator's token.
    (EVERYONE, AUDITOR | MANAGER, "study-cancel:study"),  # The auditor started it.
]
API = [
    (PUBLIC, READ_ONLY, "schema docs"),
    (EVERYONE, STAFF, "goods-list goods-detail:goods materials-attachments:material"),
    (EVERYONE, STAFF, "calibrations-attachments:calibration"),
    (EVERYONE, MANAGER, "campaigns-copy:open"),
    (EVERYONE, MANAGER, "layouts-list layouts-detail:layout"),
    (EVERYONE, READ_ONLY, "layouts-preview:layout"),
    (ADMIN, ADMIN, "backups"),
    (EVERYONE, MANAGER, "deadline:open working-hours"),
    (EVERYONE, STAFF, "forecast bookings-list bookings-cancel:booking"),
    (EVERYONE, READ_ONLY, "bookings-detail:booking"),
    (EVERYONE, EVERYONE, "notifications notifications-feed"),
    (EVERYONE, READ_ONLY, "uncertainty:open"),
    (EVERYONE, EVERYONE, "haigh planning-proof planning-variants"),
    (EVERYONE, MANAGER, "order:open haigh-keep"),
    (EVERYONE, MANAGER | ADMIN, "logo pdf-certificate"),
    (EVERYONE, READ_ONLY, "campaigns-comparison:pair campaigns-evaluation:open campaigns-next-step:open runs-list"),
    (EVERYONE, READ_ONLY, "runs-detail:running results-list results-detail:result attachments-list"),
    (EVERYONE, READ_ONLY, "attachments-detail:photo attachments-file:photo calibrations-detail:calibration"),
    (EVERYONE, READ_ONLY, "load-checks-detail:load_check studies-list studies-detail:study exports:open export:export"),
    (EVERYONE, READ_ONLY, "verification review events-list events-detail:event events-records:event account"),
    (EVERYONE, READ_ONLY, "sign-off:signed report:signed revision-report:revision evidence:signed"),
    (EVERYONE, EVERYONE, "read analyse:method planning-sample-size planning-precision planning-notches replays"),
    (EVERYONE, EVERYONE, "parts-notch parts-permissible parts-gear-torque parts-locati"),
    (EVERYONE, EVERYONE, "account-password tokens-list"),
    (EVERYONE, EVERYONE, "second-factor second-factor-confirm second-factor-remove recovery-codes verifications"),
    (EVERYONE, MANAGER, "spectra-list spectra-withdraw:spectrum"),
    (EVERYONE, READ_ONLY, "spectra-detail:spectrum"),
    (EVERYONE, EVERYONE, "parts-spectrum-life"),
    (EVERYONE, READ_ONLY, "late-findings"),
    (EVERYONE, READ_ONLY, "project-sign-off:issued project-report:issued project-evidence:issued"),
    (EVERYONE, READ_ONLY, "project-revision-report:issued_revision"),
    (EVERYONE, STAFF, "project-sign:project"),
    (EVERYONE, MANAGER, "project-approve:project project-send-back:project"),
    (EVERYONE, MANAGER, "project-report-stands:issued project-revise:issued"),
    (EVERYONE, MANAGER, "send-back:open report-stands:signed calibrations-withdraw:calibration"),
    (EVERYONE, ADMIN, "people-remove-second-factor:person"),
    (EVERYONE, OPERATOR, "campaigns-runs:open campaigns-preparation:open runs-result:running"),
    (EVERYONE, STAFF, "campaigns-retry-evaluation:open runs-attachments:running results-correction:result sign:open"),
    (EVERYONE, STAFF, "results-fracture:result"),
    (EVERYONE, OPERATOR, "runs-pause:running runs-resume:running runs-inspect:running runs-retest:running"),
    (
        EVERYONE,
        STAFF,
        "runs-cancel:running runs-reopen:running runs-correction:running run-events-correction:inspection",
    ),
    (EVERYONE, READ_ONLY, "run-events-list run-events-detail:inspection"),
    (EVERYONE, MANAGER, "fracture-lists saved-calculations"),
    (EVERYONE, STAFF, "attachments-withdraw:photo specimens-scrap:specimen rigs-status:rig load-checks-list"),
    (EVERYONE, MANAGER, "campaigns-list campaigns-detail:open campaigns-abandon:open campaigns-finish:open"),
    (EVERYONE, MANAGER, "campaigns-start:draft materials-list materials-detail:material designs-list"),
    (EVERYONE, MANAGER, "designs-detail:design specimens-list specimens-detail:specimen rigs-list rigs-detail:rig"),
    (EVERYONE, MANAGER, "calibrations-list campaigns-import results-import:open specimens-import planning-rehearsals"),
    (EVERYONE, MANAGER, "parts-weakest-link parts-weibull-strength approve:open revise:signed campaigns-rules:open"),
    (EVERYONE, READ_ONLY, "live rig-logs-detail:log log-readings-list log-readings-detail:reading"),
    (EVERYONE, READ_ONLY, "rig-tokens-detail:rig_token"),
    (EVERYONE, OPERATOR, "rig-logs-list rig-logs-result:log"),
    (EVERYONE, STAFF, "rig-logs-columns:log"),
    (EVERYONE, MANAGER, "log-settings:rig rig-tokens-list"),
    (EVERYONE, MANAGER | ADMIN, "rig-tokens-revoke:rig_token"),
    (set(), set(), "watch watch-file:hash"),  # Only a rig's token opens these.
    (EVERYONE, MANAGER, "projects-list projects-detail:project"),
    (EVERYONE, MANAGER, "planning-rates batches:product"),
    (EVERYONE, READ_ONLY, "planning-memory:open"),
    (EVERYONE, MANAGER | ADMIN, "letterhead signing-rules"),
    (EVERYONE, ADMIN, "people-list people-detail:person people-password:person people-unlock:person"),
    (OPERATOR | ADMIN, READ_ONLY, "tokens-detail:token"),
    (EVERYONE, OPERATOR | ADMIN, "tokens-revoke:token"),
    (EVERYONE, AUDITOR | MANAGER, "studies-cancel:study"),
]
AUDITORS_OWN = {
    *("notifications", "notifications-feed", "api-notifications", "api-notifications-feed"),
    "language",
    "replay",
    "campaign-replay",
    "api-replays",
    "study-cancel",
    "api-studies-cancel",
    "verify",
    "api-verifications",
}
"""Their own account apart, an auditor stores only that they started or stopped a replay or a verification."""
NO_REHEARSAL = {"planning-again", "planning-adopt"}
"""These check the role, and then find that the study is of another kind."""
LEAD_ELSEWHERE = {"login-code", "recovery-codes", "setup", "specimen-step", "rig-step", "import-preview"}
STORES = re.compile(r'(INSERT INTO|UPDATE|DELETE FROM) "campaigns_')


@dataclass(frozen=True)
class Rule:
    readers: set
    writers: set | None
    target: str


RULES = {
    prefix + name: Rule(readers, writers, target)
    for prefix, table in (("", PAGES), ("api-", API))
    for readers, writers, routes in table
    for name, _, target in (route.partition(":") for route in routes.split())
}


def routes(patterns=None):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        yield from routes(pattern.url_patterns) if hasattr(pattern, "url_patterns") else [pattern]


def api_methods(view):
    own = getattr(view, "actions", None) or [name for name in view.cls.http_method_names if hasattr(view.cls, name)]
    return {name.upper() for name in own} - {"HEAD", "OPTIONS"}


def make_lab():
    lab = FullLab()
    inspect_run(actor=lab.operator, run=lab.running, cycles=10)
    lab.draft = lab.campaign(start=False, stock=1)
    lab.logs = log_records(lab) | {"booking": some_booking(lab)}
    lab.project = some_project(lab)
    lab.goods = some_goods(lab, lab.project)
    lab.layout = save_layout(actor=lab.manager, name="Short")
    lab.spectrum()
    lab.product = some_product(lab)
    lab.issued = approved_project(lab, code="ISSUED", variants=1)
    lab.feed = renew_feed(actor=lab.manager)
    lab.secrets = {name: lab.api(name).defaults["HTTP_AUTHORIZATION"] for name in EVERYONE}
    return lab


@pytest.fixture(scope="module")
def lab(django_db_setup, django_db_blocker):
    with shared_by_tests(django_db_blocker, make_lab) as made:
        yield made


def arguments(lab):
    step, key = next_step(lab.open), "0" * 32
    records = {name: getattr(lab, name) for name in ("open", "signed", "draft", "running", "photo", "study", "token")}
    records |= {"material": lab.material, "design": lab.open.design, "specimen": step.specimen, "rig": step.rig}
    records |= {"result": lab.last, "person": lab.operator, "event": events_of(lab.open).last()}
    records |= {"issued": lab.issued}
    records |= {"inspection": lab.running.events.get()}
    records |= {"calibration": Calibration.objects.first(), "load_check": LoadCheck.objects.first()}
    records |= lab.logs | {"project": lab.project, "goods": lab.goods}
    records["layout"] = lab.layout
    records["product"] = lab.product
    records["spectrum"] = lab.spectrum()
    summary = Evaluation.objects.filter(campaign=lab.open).latest("version").load_summary()
    return {name: [record.pk] for name, record in records.items()} | {
        "": [],
        "calculation": ["notch"],
        "chart": [charts.remember(summary.charts[0]), "svg"],
        "chart-key": [charts.remember(summary.charts[0])],
        "export": [lab.open.pk, "history.csv"],
        "feed": [lab.feed],
        "hash": [2 * key],
        "issued_revision": [lab.issued.pk, 1],
        "kind": ["staircase"],
        "method": ["sn"],
        "moment": [lab.open.pk, 4],
        "own_upload": [lab.open.pk, key],
        "pair": [lab.open.pk, lab.signed.pk],
        "rehearsed": [lab.study.pk, 1],
        "revision": [lab.signed.pk, 1],
        "upload": [key],
    }


def attempt(client, method, url):
    """The answer, and whether any record was written. Nothing is kept, and a sign-out is undone."""
    statements, cookies = [], {name: cookie.value for name, cookie in client.cookies.items()}

    def noting(execute, statement, *rest):
        statements.append(statement)
        return execute(statement, *rest)

    with transaction.atomic(), connection.execute_wrapper(noting):
        answer = client.generic(method, url)
        if answer.streaming:
            b"".join(answer.streaming_content)
        transaction.set_rollback(True)
    client.cookies.clear()
    client.cookies.load(cookies)
    return answer, any(map(STORES.match, statements))


def is_refusal(name, answer):
    if answer.status_code == 302:
        return answer.url.startswith("/login/?next=")
    hidden = name.startswith("api-tokens") and answer.status_code == 404
    return hidden or answer.status_code in (401, 403)


def test_the_table_knows_every_route_and_no_other():
    names = [pattern.name for pattern in routes()]
    assert set(names) ^ set(RULES) == set()
    assert len(names) == len(RULES) == sum(len(line.split()) for _, _, line in PAGES + API)


@pytest.mark.parametrize("caller", sorted(PUBLIC))
def test_every_route_admits_those_whom_the_table_names_and_nobody_else(lab, caller):
    pages, api = Client(), Client(headers={"Authorization": lab.secrets.get(caller, "")})
    if caller != "nobody":
        pages.force_login(User.objects.get(username=caller), backend="django.contrib.auth.backends.ModelBackend")
    wrong, stored_by, targets = [], set(), arguments(lab)
    for pattern in routes():
        name, rule, in_api = pattern.name, RULES[pattern.name], hasattr(pattern.callback, "cls")
        query = {"campaign": lab.open.pk} if name == "api-layouts-preview" else None
        url = reverse(name, args=targets[rule.target], query=query)
        for method in sorted(api_methods(pattern.callback) | {"DELETE"} if in_api else {"GET", "POST"}):
            answer, stored = attempt(api if in_api else pages, method, url)
            status, refused, admitted = answer.status_code, is_refusal(name, answer), rule.readers
            if method != "GET":
                admitted = set() if method == "DELETE" else rule.writers
            stored_by |= {name} if stored else set()
            if method == "GET" and stored:
                right = False
            elif status == 405 or admitted is READ_ONLY:
                right = not stored and not (in_api and status < 400) and (method != "GET" or rule.writers is not None)
            elif caller not in admitted:
                right = refused and not stored
            elif method == "GET" and caller == "auditor":  # Not merely let in: each piece of evidence is delivered.
                right = status == (302 if name in LEAD_ELSEWHERE else 200)
            else:
                right = not refused and status < 500 and (status != 404 or name in NO_REHEARSAL)
            if not right:
                wrong.append(f"{method} {name} ({url}): {status}{', and stored' * stored}")
    assert wrong == []
    assert caller != "auditor" or stored_by == AUDITORS_OWN
    assert bool(stored_by) == (caller != "nobody")
    assert verify_lab().intact


def test_a_page_refuses_a_write_that_another_site_sends(lab):
    client = Client(enforce_csrf_checks=True)
    client.force_login(lab.manager, backend="django.contrib.auth.backends.ModelBackend")
    for name in ("campaign-start", "api-campaigns-start"):
        answer, stored = attempt(client, "POST", reverse(name, args=[lab.draft.pk]))
        assert (answer.status_code, stored) == (403, False)
