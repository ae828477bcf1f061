import pytest

from analysis import InputError
from analysis.parts.haigh import reversed_amplitude
from campaigns.calculators.parts.weakest_link import LifeSettings, read_part_table, weakest_link, weibull_classic


def numbers(table, **settings):
    return weakest_link(read_part_table(table.encode()), LifeSettings(steel="18g2a", **settings)).numbers


def test_the_haigh_line_is_pylifes():
    """The values of pyLife 2.3.1's `meanstress.fkm_goodman`, with M = 0.3, M2 = 0.1 and R_goal = −1."""
    means = [-300, -50, 0, 60, 100, 200, 300, 900]
    assert reversed_amplitude(100, means, 0.3) == pytest.approx(
        [70.0, 85.0, 100.0, 118.0, 130.0, 141.81818, 153.63636, 224.54545]
    )


@pytest.mark.parametrize(
    ("table", "settings"),
    [
        ("area,stress\n10,200\n", {"stress_ratio": 0}),
        ("area,stress,mean\n10,200,200\n", {}),
        ("area,stress (Pa),mean\n10,2e8,2e8\n", {}),
        ("area,stress,mean (GPa)\n10,100,0.1\n", {"load_factor": 2}),
        ("patch,step,area,stress\n1,1,10,0\n1,2,10,400\n", {}),
        ("area,stress,mean\n10,260,-100\n", {}),
        # A steady 500 MPa across the alternating stress must not hide it.
        ("patch,step,area,sxx,syy,sxy\n1,1,10,500,-260,0\n1,2,10,500,260,0\n", {}),
    ],
)
def test_a_mean_stress_gives_the_life_of_its_fully_reversed_equivalent(table, settings):
    found = numbers(table, sensitivity=0.3, **settings)
    assert found["cycles"] == pytest.approx(numbers("area,stress\n10,260\n")["cycles"])
    assert "sensitivity of 0.3" in found["caveats"][0]


def test_the_classic_form_allows_for_it_too():
    table, model = read_part_table(b"area,stress\n10,200\n"), {"scale": 260, "shape": 20, "reference_area": 10}
    found = weibull_classic(table, sensitivity=0.3, stress_ratio=0, **model).numbers
    assert found["failure_probability"] == pytest.approx(0.63212, abs=1e-5)


@pytest.mark.parametrize(
    ("table", "settings", "field"),
    [
        ("area,stress\n10,200\n", {"stress_ratio": 0}, "sensitivity"),
        ("area,stress\n10,200\n", {"stress_ratio": 0, "sensitivity": 30}, "sensitivity"),
        ("area,stress\n10,200\n", {"stress_ratio": 1, "sensitivity": 0.3}, "stress_ratio"),
        ("area,stress\n10,200\n", {"sensitivity": 0.3}, "stress_ratio"),
        ("area,stress,mean\n10,200,5\n", {"stress_ratio": 0, "sensitivity": 0.3}, "stress_ratio"),
        ("area,strain\n10,0.002\n", {"stress_ratio": 0, "sensitivity": 0.3}, "sensitivity"),
    ],
)
def test_half_an_input_is_refused_by_name(table, settings, field):
    with pytest.raises(InputError) as refusal:
        numbers(table, **settings)
    assert refusal.value.field == field
