"""A project, built through the services."""

from campaigns.workflow.projects.goods import receive_goods
from campaigns.workflow.projects.services import open_project

FACTORS = [{"name": "Treatment", "values": ["QT", "nitrided"]}, {"name": "Surface", "values": ["ground", "peened"]}]


def some_project(lab, code="P-1", **values):
    return open_project(actor=lab.manager, code=code, **{"customer": "Acme", "order_number": "PO-77", **values})


def some_goods(lab, project, description="12 bars", condition="Undamaged"):
    return receive_goods(actor=lab.operator, project=project, description=description, condition=condition)
