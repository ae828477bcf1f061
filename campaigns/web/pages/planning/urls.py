from django.urls import path

from campaigns.web.pages.planning import adopting, memory, rehearsing, views

urlpatterns = [
    path("planning/", views.index, name="planning"),
    *(path(f"planning/{name}/", views.question, {"name": name}, name=f"planning-{name}") for name in views.QUESTIONS),
    path("planning/rehearse/", rehearsing.new_rehearsal, name="planning-rehearse"),
    path("planning/rehearsals/<id:pk>/again/", rehearsing.new_rehearsal, name="planning-again"),
    path("planning/rehearsals/<id:pk>/plans/<id:position>/", adopting.adopt, name="planning-adopt"),
    path("planning/proof/campaign/", adopting.prove, name="planning-prove"),
    path("planning/rates/", views.change_rates, name="planning-rates"),
    path("campaigns/<id:pk>/memory/", memory.borrow, name="planning-borrow"),
]
