import hashlib

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.base import ContentFile

from analysis import InputError
from campaigns.models import Attachment
from campaigns.workflow.services.attachments import add_attachment, withdraw_attachment

CONTENT = b"<script>alert(1)</script>"


@pytest.fixture
def run(lab):
    return lab.test(lab.campaign()).run


def test_adding_and_withdrawing_are_both_in_the_history_with_the_hash(lab, run):
    added, again = (add_attachment(actor=lab.operator, run=run, file=ContentFile(CONTENT, "log.txt")) for _ in range(2))
    assert added == again
    with pytest.raises(PermissionDenied):
        withdraw_attachment(actor=lab.person("second", "operator"), attachment=added, reason="Not mine")
    withdraw_attachment(actor=lab.operator, attachment=added, reason="Another rig's log")
    events = run.campaign.events.filter(action__startswith="attachment.")
    assert [hashlib.sha256(CONTENT).hexdigest() in event.payload for event in events] == [True, True]


@pytest.mark.parametrize(("size", "cause"), [(0, "empty"), (50 * 1024 * 1024 + 1, "50 MB")])
def test_an_empty_or_oversized_file_is_refused(lab, run, size, cause):
    with pytest.raises(InputError, match=cause):
        add_attachment(actor=lab.operator, run=run, file=ContentFile(bytes(size), "photo.jpg"))
    assert not Attachment.objects.exists()


def test_a_file_cannot_act_as_a_page_or_break_out_of_its_header(lab, run, signed_in):
    file = ContentFile(CONTENT, 'C:\\photos\\излом "1"\r\nSet-Cookie: a=b.html')
    response = signed_in("auditor").get(add_attachment(actor=lab.operator, run=run, file=file).get_absolute_url())
    assert b"".join(response.streaming_content) == CONTENT
    assert response["Content-Type"] == "application/octet-stream"
    assert response["Content-Disposition"].startswith("attachment; filename*=utf-8''%D0%B8")
