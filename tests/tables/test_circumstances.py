"""Each test's own conditions and defect, from a file."""

import pytest

from campaigns.tables.results import read_results
from campaigns.workflow.queries.conditions import conditions_in_words
from campaigns.workflow.services.imports import import_as_campaign


def table(title, *cells):
    rows = zip(("400;120000;failure", "350;480000;failure", "300;10000000;runout"), cells, strict=True)
    return "\n".join([f"stress;cycles;outcome;{title}", *map(";".join, rows)]).encode()


@pytest.mark.parametrize(
    ("title", "cells", "field", "values"),
    [
        ("Temperature [°C]", ("-40", "0", "150,5"), "temperature_c", [-40, 0, 150.5]),
        ("Prüftemperatur in °C", ("20", "", "23"), "temperature_c", [20, None, 23]),
        ("Częstotliwość (Hz)", ("80", "0", "110"), "frequency_hz", [80, None, 110]),
        ("Medium", ("oil", "-", "air"), "medium", ["oil", "", "air"]),
        ("Defect √area [µm]", ("35", "41", "12"), "defect_size_um", [35, 41, None]),
        ("Defect depth, um", ("0", "220", ""), "defect_depth_um", [0, 220, None]),
    ],
)
def test_they_are_read_by_title_and_unit(title, cells, field, values):
    read = read_results(table(title, *cells))
    assert [getattr(row, field) for row in read.rows] == values
    assert "Not used" not in " ".join(read.understood)


@pytest.mark.parametrize(
    ("title", "last", "warned"),
    [
        ("Temperature [K]", "300", False),
        ("Temperature", "300", False),
        ("Tempering temperature [°C]", "560", False),
        ("Temperature [°C]", "9000", False),
        ("Temperature [°C]", "RT", True),
    ],
)
def test_what_is_in_doubt_is_named_as_unused(title, last, warned):
    read = read_results(table(title, "300", "300", last))
    assert {row.temperature_c for row in read.rows} == {None}
    assert f'Not used: column D "{title}".' in read.understood
    assert ('"RT" is not a number' in " ".join(read.warnings)) == warned


def test_an_imported_campaign_states_them(lab):
    data = table("Temperature [°C];Medium;f [Hz];sqrt(area) [µm]", "150;Oil;80;35", "150;Oil;90;", "150;Oil;85;")
    campaign, _ = import_as_campaign(actor=lab.manager, code="HOT", method="sn", name="hot.csv", data=data)
    assert " ".join(conditions_in_words(campaign).split()) == "150 °C, Oil, 80 to 90 Hz"
    assert [result.defect_size_um for result in campaign.results.order_by("pk")] == [35, None, None]
