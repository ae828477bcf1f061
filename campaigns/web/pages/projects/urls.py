from django.urls import path

from campaigns.web.pages.projects import overview

urlpatterns = [
    path("projects/<id:pk>/", overview.show, name="project"),
]
