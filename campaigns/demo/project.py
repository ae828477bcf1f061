"""The demo's project: two heat treatments in two surface states, from goods-in to the last test."""

from datetime import timedelta

from django.core.files.base import ContentFile

from campaigns.base import clock
from campaigns.demo.bench import Bench, Truth
from campaigns.demo.lab import Lab
from campaigns.demo.orders import CUSTOMER
from campaigns.workflow.projects.goods import receive_goods
from campaigns.workflow.projects.planning import plan_variants, start_project
from campaigns.workflow.projects.services import open_project
from campaigns.workflow.services.attachments import add_attachment
from campaigns.workflow.services.specimens import register_material

FACTORS = [
    {"name": "Heat treatment", "values": ["tempered", "nitrided"]},
    {"name": "Surface", "values": ["as machined", "peened"]},
]
LIMITS = {"tempered, as machined": 410, "tempered, peened": 470, "nitrided, as machined": 440, "nitrided, peened": 505}


def run_project(lab: Lab) -> None:
    manager, operator, time = lab.people["manager"], lab.people["operator"], clock.now() - timedelta(days=30)
    with clock.fixed_at(time):
        properties = {"Core hardness": "310 HV10", "Roughness Rz, as machined": "6.3 µm"}
        material = register_material(
            actor=manager, grade="31CrMoV9", heat="SIMULATED-8842", tensile_strength=1000, properties=properties
        )
        certificate = ContentFile(b"Simulated inspection certificate of the heat 8842.\n", "simulated-certificate.txt")
        add_attachment(actor=operator, material=material, file=certificate, description="Inspection certificate 3.1")
        project = open_project(
            actor=manager,
            code="DEMO-PROJECT",
            title="Heat treatment and surface (simulated)",
            customer=CUSTOMER,
            order_number="SIMULATED-4713",
            due_on=clock.today() + timedelta(days=40),
            factors=FACTORS,
        )
        bars, condition = "48 bars in four boxes", "Undamaged, oiled"
        receive_goods(actor=operator, project=project, description=bars, condition=condition, storage_place="Shelf 3")
        plan_variants(
            actor=manager,
            project=project,
            spares=2,
            kind="sn",
            plan={"levels": [460, 520, 600, 700], "counts": [3, 3, 2, 2]},
            material=material,
            design=lab.designs["smooth"],
            rigs=[lab.rigs["third"]],
            temperature_c=22,
            medium="Laboratory air",
            seed=1,
        )
        campaigns = start_project(actor=manager, project=project)
    for seed, campaign in enumerate(campaigns):
        campaign.refresh_from_db()
        bench = Bench(campaign, Truth(LIMITS[campaign.variant], 15, sd_lg=0.13), operator, time, seed)
        bench.finish()
        time = bench.time
