"""schemathesis over the whole API: no input gives a server error, or an answer that the schema does not describe."""

from collections import Counter

import schemathesis
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from campaigns import models
from campaigns.workflow.services import accounts, rigs, tokens
from campaigns.workflow.services.layouts import save_layout
from campaigns.workflow.services.rehearsals import start_rehearsal
from tests.support import sample_lab
from tests.support.lab import PASSWORD
from tests.support.rig_logs import log_records
from tests.support.week import some_booking

EXAMPLES = 5
CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]


def real_ids(path, caller):
    """A made-up id would only ever try the 404. The caller's own account and token must survive."""
    name = path.removeprefix("/api/v1/").split("/")[0].replace("-", "")
    irregular = {
        "people": "user",
        "studies": "study",
        "riglogs": "incominglog",
        "goods": "goods",
        "layouts": "reportlayout",
        "spectra": "spectrum",
    }
    model = irregular.get(name, name.removesuffix("s"))
    records = next(getattr(models, n) for n in models.__all__ if n.lower() == model).objects.order_by("pk")
    own = {"user": {"pk": caller.pk}, "token": {"user": caller}}.get(model, {})
    return list(records.exclude(**own).values_list("pk", flat=True)[:4])


def test_every_operation_keeps_to_the_schema(live_server, transactional_db, settings, tmp_path):
    settings.DATA_FOLDER = tmp_path
    lab = sample_lab.build()
    lab.campaign(start=False, stock=2)
    log_records(lab)
    some_booking(lab)
    save_layout(actor=lab.manager, name="Short")
    lab.spectrum()
    rigs.record_load_check(actor=lab.operator, rig=models.Rig.objects.first(), set_load=10, measured_load=10)
    start_rehearsal(actor=lab.manager, values={"expected_limit": 400, "expected_sd": 20})
    tokens.issue_token(actor=lab.auditor, user=lab.auditor, name="to be revoked")
    caller = accounts.create_user(actor=lab.admin, username="all", password=PASSWORD, roles=models.Role.values)
    headers = {"Authorization": f"Bearer {tokens.issue_token(actor=caller, user=caller, name='test')[1]}"}
    schema = schemathesis.openapi.from_url(f"{live_server.url}/api/v1/schema/", headers=headers, timeout=120)
    operations = sorted((found.ok() for found in schema.get_all_operations()), key=lambda o: o.method != "get")
    operations = [operation for operation in operations if "/watch/" not in operation.path]  # They take a rig's token.

    faults, statuses = {}, Counter()
    for operation in operations:
        ids = real_ids(operation.path, caller) if "{id}" in operation.path else []
        for number, case in enumerate(cases_for(operation)):
            if ids and number % EXAMPLES < EXAMPLES - 1:
                case.path_parameters["id"] = ids[number % len(ids)]
            answer = case.call(headers=headers, timeout=120)
            statuses[answer.status_code] += 1
            try:
                case.validate_response(answer, checks=CHECKS)
            except BaseExceptionGroup as failure:
                faults.setdefault(operation.label, failure.message)
    assert not faults, "\n\n".join(f"{label}\n{text}" for label, text in faults.items())
    assert statuses[401] == 0
    assert statuses[200] + statuses[201] > len(operations) > 80


def cases_for(operation):
    """Inputs that fit the schema, and inputs that do not. They are drawn first, since each call changes the lab."""
    cases = []

    @settings(max_examples=EXAMPLES, phases=[Phase.generate])
    @given(st.data())
    def draw(mode, data):
        cases.append(data.draw(operation.as_strategy(generation_mode=mode)))

    for mode in GenerationMode:
        draw(mode)
    return cases
