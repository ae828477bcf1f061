"""A stored report and its findings can be read in another language, and the issued one is English all the same."""

from analysis.messages import translate
from analysis.plain import plain
from campaigns.base import clock, storage
from campaigns.base.languages import reading_in
from campaigns.evidence.reports.content import Content
from campaigns.evidence.reports.pdf import Issue, typeset
from campaigns.evidence.signing.statements import Head
from campaigns.evidence.signoff.documents import as_printed, current_report
from campaigns.evidence.signoff.findings import current_findings
from campaigns.models import Rig
from tests.support.catalogues import latin_words
from tests.support.findings import check_load, finished, march
from tests.support.signoff import approve, correct, pdf_text, seen, sign

NAMES = {"Runout", "runout", "verify", "content", "json"}


def test_a_report_has_no_english_but_what_people_typed(lab, pseudo_locale):
    campaign = finished(lab)
    correct(lab, campaign)
    check_load(lab, Rig.objects.get(), 40, march(14))
    english = seen(campaign)
    with reading_in(pseudo_locale):
        performed, approval = sign(lab, campaign), approve(lab, campaign)
        assert "The results relate only to the specimens tested." in pdf_text(current_report(campaign).data)
    assert approval.content_sha256 == english

    content, findings = Content.load(storage.read_intact(english)), current_findings(campaign).listed
    assert [chapter.id for chapter in content.chapters] == [
        *("items", "equipment", "conditions", "test_results", "remarks", "evaluation", "terms")
    ]
    issue = Issue(at=clock.now(), history=Head(1, ""), performed=as_printed(performed), findings=findings)
    records = (campaign, campaign.material, campaign.design, Rig.objects.get())
    typed = " ".join(value for record in records for value in vars(record).values() if isinstance(value, str))
    typed += " Fatigue Lab Rig Road Misread counter. No effect. operator manager"
    printed = pdf_text(typeset(content, issue, pseudo_locale))
    assert latin_words(printed) - latin_words(typed) - NAMES == set()
    with reading_in(pseudo_locale):
        told = " ".join(one["text"] for one in plain(translate(findings)))
    assert latin_words(told) == {"Pulsator", "Misread", "counter"}
