from django.urls import path

from campaigns.web.pages.report import files, views

urlpatterns = [
    path("campaigns/<id:pk>/report/", views.report, name="campaign-report"),
    path("campaigns/<id:pk>/report/sign/", views.sign, name="campaign-sign"),
    path("campaigns/<id:pk>/report/approve/", views.approve, name="campaign-approve"),
    path("campaigns/<id:pk>/report/send-back/", views.send_back, name="campaign-send-back"),
    path("campaigns/<id:pk>/report/decide/", views.decide, name="campaign-decide"),
    path("campaigns/<id:pk>/report/revise/", views.revise, name="campaign-revise"),
    path("campaigns/<id:pk>/report.pdf", files.report, name="campaign-report-pdf"),
    path("campaigns/<id:pk>/revisions/<id:revision>/report.pdf", files.report, name="campaign-revision-pdf"),
    path("campaigns/<id:pk>/evidence.zip", files.evidence, name="campaign-evidence"),
    path("signing-rules/", views.policy_page, name="signing-rules"),
    path("letterhead/", views.letterhead_page, name="letterhead"),
]
