from django.urls import path

from campaigns.web.pages.campaign import attachments, overview, plan, runs, step

urlpatterns = [
    path("campaigns/", overview.campaign_list, name="campaigns"),
    path("campaigns/new/", plan.choose_kind, name="campaign-kinds"),
    path("campaigns/new/<slug:kind>/", plan.new, name="campaign-new"),
    path("campaigns/compare/", overview.compare, name="compare"),
    path("campaigns/<id:pk>/", overview.result, name="campaign"),
    path("campaigns/<id:pk>/tests/", overview.tests, name="campaign-tests"),
    path("campaigns/<id:pk>/evaluate/", overview.evaluate, name="campaign-evaluate"),
    path("campaigns/<id:pk>/plan/", plan.show, name="campaign-plan"),
    path("campaigns/<id:pk>/plan/change/", plan.change, name="campaign-change"),
    path("campaigns/<id:pk>/start/", plan.start, name="campaign-start"),
    path("campaigns/<id:pk>/rules/", plan.move_on, name="campaign-rules"),
    path("campaigns/<id:pk>/finish/", plan.finish, name="campaign-finish"),
    path("campaigns/<id:pk>/abandon/", plan.abandon, name="campaign-abandon"),
    path("campaigns/<id:pk>/step/", step.step, name="step"),
    path("campaigns/<id:pk>/prepare/", step.prepare, name="campaign-prepare"),
    path("runs/<id:pk>/", runs.run, name="run"),
    path("runs/<id:pk>/attach/", attachments.attach, name="run-attach"),
    path("results/<id:pk>/correct/", runs.correct, name="result-correct"),
    path("attachments/<id:pk>/", attachments.download, name="attachment"),
    path("attachments/<id:pk>/withdraw/", attachments.withdraw, name="attachment-withdraw"),
]
