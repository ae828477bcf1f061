from django.urls import path

from campaigns.web.pages.parts import views

urlpatterns = [
    path("parts/", views.index, name="parts"),
    path("parts/example.csv", views.example_table, name="parts-example"),
    *(path(f"parts/{name}/", views.study_form, {"name": name}, name=f"parts-{name}") for name in views.STUDY_TOOLS),
    *(path(f"parts/{name}/", views.calculator, {"name": name}, name=f"parts-{name}") for name in views.CALCULATORS),
]
