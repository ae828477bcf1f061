"""A project, built through the services."""

from campaigns.workflow.projects.services import open_project

FACTORS = [{"name": "Treatment", "values": ["QT", "nitrided"]}, {"name": "Surface", "values": ["ground", "peened"]}]


def some_project(lab, code="P-1", **values):
    return open_project(actor=lab.manager, code=code, **{"customer": "Acme", "order_number": "PO-77", **values})
