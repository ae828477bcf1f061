import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from campaigns.models import Study
from campaigns.web.forms.parts.tools import CALCULATORS, STUDY_TOOLS
from tests.support.lab import run_jobs

TOOLS = {**STUDY_TOOLS, **CALCULATORS}


@pytest.mark.parametrize("name", TOOLS)
def test_every_field_has_its_place_and_the_page_opens_without_errors(signed_in, name):
    form = TOOLS[name].form
    assert sorted(field for group in form.groups for field in group.fields) == sorted(form.base_fields)
    assert form.shown_when.keys() <= form.base_fields.keys()
    page = signed_in("manager").get(f"/parts/{name}/?campaign=x&design=99&again=")
    assert page.status_code == 200
    assert 'class="problem"' not in page.text


def test_numbers_are_read_as_people_type_them(signed_in):
    typed = {
        "source": "typed",
        "strength": "900,0",
        "exponent": "8",
        "safety_factor": "1,500",
        "at_cycles": "3 000 000",
    }
    page = signed_in("auditor").get("/parts/permissible/", {"calculate": 1, **typed})
    assert page.context["summary"].headline.startswith("The permissible root stress is 600 MPa")


def test_a_refusal_stands_beside_its_field_and_keeps_what_was_typed(signed_in):
    typed = {
        "source": "typed",
        "stresses": "300; 280",
        "cycles": "100 000\r\n1e5\r\n",
        "exponent": "7",
        "knee_cycles": "2e6",
    }
    page = signed_in("operator").get("/parts/locati/", {"calculate": 1, **typed})
    assert "step 2" in page.context["form"].errors["stresses"][0]
    assert "300; 280</textarea>" in page.text


def test_hidden_fields_do_not_reach_the_calculation(signed_in, imported):
    campaign = imported("GEAR", "gear")
    values = {"source": "campaign", "campaign": campaign.pk, "method": "recommended", "safety_factor": "1"}
    left_over = {"strength": "5", "basis_over_correction": "on", "stress_correction": "3"}
    page = signed_in("auditor").get("/parts/permissible/", {"calculate": 1, **values, **left_over})
    assert f"is {campaign.numbers['recommended']['strength_1']:.0f} MPa" in page.context["summary"].headline


def test_a_campaign_leads_to_the_calculations_that_can_use_it(signed_in, imported):
    campaign = imported("CURVE", "sn")
    tools = signed_in("manager").get("/parts/", {"campaign": campaign.pk}).context["tools"]
    expected = ["weakest-link/?curve_campaign", "spectrum-life/?campaign", "notch/?smooth_campaign", "locati/?campaign"]
    assert [tool["url"] for tool in tools] == [f"/parts/{start}={campaign.pk}" for start in expected]


def test_a_title_and_patch_names_stay_text_and_the_list_takes_few_queries(signed_in, django_assert_max_num_queries):
    client = signed_in("manager")
    switches = {"table_source": "upload", "curve_source": "steel", "tests_source": "none"}
    for number in range(4):
        file = SimpleUploadedFile("part.csv", b"patch,area,stress\n<b>1</b>,5,300\n")
        started = client.post(
            "/parts/weakest-link/", {**switches, "file": file, "steel": "18g2a", "title": f"<i>{number}"}
        )
    run_jobs()
    assert "&lt;b&gt;1" in client.get(started.url).text
    with django_assert_max_num_queries(6):
        assert client.get("/parts/").text.count("&lt;i&gt;") == 4


def test_the_files_stay_through_two_errors(signed_in):
    client = signed_in("manager")
    values = {"table_source": "upload", "curve_source": "steel", "tests_source": "file", "tests_of": "part"}
    files = {
        "file": SimpleUploadedFile("<b>part.csv", b"area,stress\n5,300\n"),
        "tests": SimpleUploadedFile("tests.csv", b"stress,cycles,outcome\n100,90000,failure\n"),
    }
    first = client.post("/parts/weakest-link/", values | files)
    assert list(first.context["form"].errors) == ["steel"]
    assert "“&lt;b&gt;part.csv” is kept" in first.text
    second = client.post("/parts/weakest-link/", values | first.context["kept"] | {"steel": "18g2a"})
    assert list(second.context["form"].errors) == ["nominal_stress"]
    values |= second.context["kept"] | {"steel": "18g2a", "nominal_stress": "100"}
    assert client.post("/parts/weakest-link/", values).status_code == 302
    study = Study.objects.get()
    assert (study.attachment.name, study.attachment.size, len(study.inputs["tests"])) == ("<b>part.csv", 18, 1)
