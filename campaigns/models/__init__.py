"""The records. They hold no rules: every write goes through `campaigns.services`."""

from django.apps import apps

from campaigns.models.attachments import Attachment
from campaigns.models.campaign import Campaign, Preparation, Result, Run
from campaigns.models.events import Chain, Event
from campaigns.models.findings import Decision, LateFinding
from campaigns.models.fractures import FractureLists
from campaigns.models.goods import Goods
from campaigns.models.jobs import Evaluation, Job, Study
from campaigns.models.layouts import ReportLayout
from campaigns.models.names import put_in_names
from campaigns.models.notices import Mail, Subscription, Topic
from campaigns.models.orders import Order
from campaigns.models.people import Role, Token, User
from campaigns.models.projects import Project
from campaigns.models.rates import LabRates
from campaigns.models.rig_logs import IncomingLog, LogReading, LogSettings, RigToken
from campaigns.models.rigs import Calibration, CalibrationWithdrawal, LoadCheck, Rig
from campaigns.models.run_events import RunEvent
from campaigns.models.signoff import Letterhead, Signature, SigningPolicy
from campaigns.models.specimens import Design, Material, Specimen
from campaigns.models.spectra import Spectrum
from campaigns.models.week import Booking, Deadline, Forecast, WorkingHours

__all__ = [
    "Attachment",
    "Booking",
    "Calibration",
    "CalibrationWithdrawal",
    "Campaign",
    "Chain",
    "Deadline",
    "Decision",
    "Design",
    "Evaluation",
    "Event",
    "Forecast",
    "FractureLists",
    "Goods",
    "IncomingLog",
    "Job",
    "LabRates",
    "LateFinding",
    "Letterhead",
    "LoadCheck",
    "LogReading",
    "LogSettings",
    "Mail",
    "Material",
    "Order",
    "Preparation",
    "Project",
    "ReportLayout",
    "Result",
    "Rig",
    "RigToken",
    "Role",
    "Run",
    "RunEvent",
    "Signature",
    "SigningPolicy",
    "Specimen",
    "Spectrum",
    "Study",
    "Subscription",
    "Token",
    "Topic",
    "User",
    "WorkingHours",
]

put_in_names(apps.all_models["campaigns"].values())
