from django.urls import path

from campaigns.web.pages.planning import memory, views

urlpatterns = [
    path("planning/", views.index, name="planning"),
    *(path(f"planning/{name}/", views.question, {"name": name}, name=f"planning-{name}") for name in views.QUESTIONS),
    path("planning/rehearse/", views.new_rehearsal, name="planning-rehearse"),
    path("planning/rehearsals/<id:pk>/again/", views.new_rehearsal, name="planning-again"),
    path("planning/rehearsals/<id:pk>/plans/<id:position>/", views.adopt, name="planning-adopt"),
    path("campaigns/<id:pk>/memory/", memory.borrow, name="planning-borrow"),
]
