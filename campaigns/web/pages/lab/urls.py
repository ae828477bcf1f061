from django.urls import path

from campaigns.web.pages.lab import dashboard, labels, rigs, specimens

urlpatterns = [
    path("", dashboard.dashboard, name="home"),
    path("materials/", specimens.material_list, name="materials"),
    path("materials/new/", specimens.material_new, name="material-new"),
    path("materials/<id:pk>/", specimens.material, name="material"),
    path("materials/<id:pk>/change/", specimens.material_change, name="material-change"),
    path("designs/", specimens.design_list, name="designs"),
    path("designs/new/", specimens.design_new, name="design-new"),
    path("designs/<id:pk>/", specimens.design, name="design"),
    path("designs/<id:pk>/change/", specimens.design_change, name="design-change"),
    path("specimens/", specimens.specimen_list, name="specimens"),
    path("specimens/new/", specimens.batch_new, name="specimens-new"),
    path("specimens/labels/", labels.specimen_labels, name="specimen-labels"),
    path("specimens/<id:pk>/", specimens.specimen, name="specimen"),
    path("specimens/<id:pk>/change/", specimens.specimen_change, name="specimen-change"),
    path("specimens/<id:pk>/scrap/", specimens.specimen_scrap, name="specimen-scrap"),
    path("specimens/<id:pk>/step/", labels.specimen_step, name="specimen-step"),
    path("rigs/", rigs.rig_list, name="rigs"),
    path("rigs/new/", rigs.new, name="rig-new"),
    path("rigs/labels/", labels.rig_labels, name="rig-labels"),
    path("rigs/<id:pk>/", rigs.rig, name="rig"),
    path("rigs/<id:pk>/change/", rigs.change, name="rig-change"),
    path("rigs/<id:pk>/status/", rigs.status, name="rig-status"),
    path("rigs/<id:pk>/calibrate/", rigs.calibrate, name="rig-calibrate"),
    path("calibrations/<id:pk>/withdraw/", rigs.withdraw_calibration, name="calibration-withdraw"),
    path("rigs/<id:pk>/load-check/", rigs.load_check, name="rig-load-check"),
    path("rigs/<id:pk>/results/", rigs.results, name="rig-results"),
    path("rigs/<id:pk>/step/", labels.rig_step, name="rig-step"),
]
