import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis import InputError
from analysis.parts import Step, locati_limit


def test_a_specimen_that_obeys_miners_rule_gives_back_its_limit():
    def life(stress):
        return 2e6 * (stress / 305) ** -7

    steps = [Step(stress, 1e5) for stress in range(280, 420, 20)]
    used = sum(step.cycles / life(step.stress) for step in steps if step.stress > 305)
    estimate = locati_limit([*steps, Step(420, (1 - used) * life(420))], exponent=7, knee_cycles=2e6)
    assert estimate.fatigue_limit == pytest.approx(305)
    assert not estimate.on_step
    assert estimate.damages[:2] == (0, 0)
    assert sum(estimate.damages) == pytest.approx(1)


def test_a_sum_that_jumps_past_one_gives_the_step():
    # At a limit of 100 the second step does 0.8 of the damage; just under 100 the first adds 0.5.
    estimate = locati_limit([Step(100, 5e5), Step(200, 2e5)], exponent=2, knee_cycles=1e6)
    assert (estimate.fatigue_limit, estimate.on_step) == (100, True)


@given(st.lists(st.floats(1e3, 5e6), min_size=1, max_size=8), st.floats(1, 30))
def test_miners_sum_passes_one_at_the_estimate(counts, exponent):
    steps = [Step(200 + 20 * index, cycles) for index, cycles in enumerate(counts)]
    limit = locati_limit(steps, exponent=exponent, knee_cycles=2e6).fatigue_limit

    def miner(trial):
        return sum(s.cycles / 2e6 * (s.stress / trial) ** exponent for s in steps if s.stress > trial)

    assert miner(limit * (1 - 1e-9)) > 1 > miner(limit * (1 + 1e-9))


@pytest.mark.parametrize("steps", [[], [Step(300, 1e5), Step(280, 1e5)], [Step(300, 0)], [Step(float("nan"), 1e5)]])
def test_steps_must_exist_and_rise(steps):
    with pytest.raises(InputError) as refusal:
        locati_limit(steps, exponent=7, knee_cycles=2e6)
    assert refusal.value.field == "steps"
