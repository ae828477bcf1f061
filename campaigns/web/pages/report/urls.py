from collections.abc import Callable
from typing import Any

from django.urls import path

from campaigns.web.pages.report import certificate, files, layouts, views

_OF_A_REPORT: list[tuple[str, Callable[..., Any], str]] = [
    ("report/", views.report, "report"),
    ("report/sign/", views.sign, "sign"),
    ("report/approve/", views.approve, "approve"),
    ("report/send-back/", views.send_back, "send-back"),
    ("report/decide/", views.decide, "decide"),
    ("report/revise/", views.revise, "revise"),
    ("report/fields/", layouts.fields, "report-fields"),
    ("report.pdf", files.report, "report-pdf"),
    ("revisions/<id:revision>/report.pdf", files.report, "revision-pdf"),
    ("evidence.zip", files.evidence, "evidence"),
]

urlpatterns = [
    *(
        path(f"{kind}s/<id:pk>/{route}", view, {"of": kind}, name=f"{kind}-{name}")
        for kind in ("campaign", "project")
        for route, view, name in _OF_A_REPORT
    ),
    path("pdf-certificate/", certificate.page, name="pdf-certificate"),
    path("pdf-certificate.crt", certificate.download, name="pdf-certificate-file"),
    path("signing-rules/", views.policy_page, name="signing-rules"),
    path("layouts/", layouts.listing, name="layouts"),
    path("layouts/new/", layouts.edit, name="layout-new"),
    path("layouts/<id:pk>/", layouts.edit, name="layout-change"),
    path("letterhead/", views.letterhead_page, name="letterhead"),
]
