from django.urls import path

from campaigns.web.pages.imports import evaluate, records

urlpatterns = [
    path("import/", evaluate.start, name="import"),
    path("import/<slug:key>/", evaluate.preview, name="import-preview"),
    path("import/<slug:key>/keep/", evaluate.keep, name="import-keep"),
    path("campaigns/<id:pk>/import/", records.results_start, name="campaign-import"),
    path("campaigns/<id:pk>/import/<slug:key>/", records.results_preview, name="campaign-import-preview"),
    path("specimens/import/", records.specimens_start, name="specimens-import"),
    path("specimens/import/<slug:key>/", records.specimens_preview, name="specimens-import-preview"),
]
