from django.urls import path

from campaigns.web.pages.parts import saved, views

urlpatterns = [
    path("parts/", views.index, name="parts"),
    path("campaigns/compare/", views.compare, name="compare"),
    path("parts/save/<slug:name>/", saved.save, name="calculation-save"),
    path("parts/example.csv", views.example_table, name="parts-example"),
    *(path(f"parts/{name}/", views.study_form, {"name": name}, name=f"parts-{name}") for name in views.STUDY_TOOLS),
    *(path(f"parts/{name}/", views.calculator, {"name": name}, name=f"parts-{name}") for name in views.CALCULATORS),
]
