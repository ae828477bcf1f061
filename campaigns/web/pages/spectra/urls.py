from django.urls import path

from campaigns.web.pages.spectra import views

urlpatterns = [
    path("spectra/", views.index, name="spectra"),
    path("spectra/new/", views.new, name="spectrum-new"),
    path("spectra/<id:pk>/", views.show, name="spectrum"),
    path("spectra/<id:pk>/blocks.csv", views.download, name="spectrum-csv"),
    path("spectra/<id:pk>/withdraw/", views.withdraw, name="spectrum-withdraw"),
]
