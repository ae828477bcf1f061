from django.db import models

from analysis.messages import Message
from analysis.procedures.pitting import MODES
from campaigns.base.prepared import Prepared
from campaigns.models.base import Recorded

ASPECTS = {"place": "places", "origin": "origins", "mode": "modes"}
"""A result's field, and the list that it is chosen from."""
DEFECT = ("defect_size_um", "defect_depth_um")
"""Of the defect at the origin: the root of its projected area, and the distance of its centre from the surface."""
FRACTOGRAPHY = (*ASPECTS, *DEFECT)
ASPECT_WORDS = {
    "place": Message("word.fracture.place", "place"),
    "origin": Message("word.fracture.origin", "origin"),
    "mode": Message("word.fracture.mode", "mode"),
}
OFFERED = (
    Message("fracture_word.gauge", "Gauge"),
    Message("fracture_word.notch", "Notch"),
    Message("fracture_word.grip", "Grip"),
    Message("fracture_word.weld_toe", "Weld toe"),
    Message("fracture_word.tooth", "Tooth"),
    Message("fracture_word.surface", "Surface"),
    Message("fracture_word.interior", "Interior"),
    Message("fracture_word.inclusion", "Inclusion"),
    Message("fracture_word.pore", "Pore"),
    Message("fracture_word.fatigue_crack", "Fatigue crack"),
    Message("fracture_word.fretting", "Fretting"),
    Message("fracture_word.overload", "Overload"),
    Message("fracture_word.buckling", "Buckling"),
    *MODES,
)


def as_offered(word: str) -> str:
    """An entry that Runout itself offers is stored in English, and read in any language. A lab's own is as typed."""
    return next((own for own in OFFERED if own == word), word)


def usual_places() -> list[str]:
    return ["Gauge", "Notch", "Grip", "Weld toe", "Tooth"]


def usual_origins() -> list[str]:
    return ["Surface", "Interior", "Inclusion", "Pore"]


def usual_modes() -> list[str]:
    return ["Fatigue crack", "Fretting", "Overload", "Buckling"]


def usual_invalid_places() -> list[str]:
    return ["Grip"]


class FractureLists(Recorded):
    """The lab's words for where and how a specimen broke: one row, once they were edited. Results keep their own."""

    places = models.JSONField(default=usual_places, blank=True)
    origins = models.JSONField(default=usual_origins, blank=True)
    modes = models.JSONField(default=usual_modes, blank=True)
    invalid_places = models.JSONField(
        Message("field.fracture_lists.invalid_places", "places that propose invalid"),
        default=usual_invalid_places,
        blank=True,
    )

    class Meta:
        verbose_name = verbose_name_plural = "fracture lists"

    def __str__(self) -> str:
        return Message("name.fracture_lists", "Places, origins and modes of failure")

    @classmethod
    def current(cls) -> "FractureLists":
        return _stored_lists.first() or cls()


@Prepared
def _stored_lists() -> models.QuerySet[FractureLists]:
    return FractureLists.objects.order_by("pk")
