import numpy as np
import pytest

from analysis.parts import largest_normal


def test_single_tensors_follow_mohrs_circle():
    loading = largest_normal([[[80, 20, 0, 40, 0, 0]], [[0, 0, 0, 0, 70, 0]], [[-300, 10, 0, 0, 0, 0]]])
    assert loading.amplitudes == pytest.approx([100, 70, 300])
    assert not loading.means.any()


def test_a_history_agrees_with_a_search_over_planes():
    rng = np.random.default_rng(0)
    in_phase, out_of_phase = rng.normal(0, 100, (2, 6))
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)[:, None]
    history = np.sin(angles) * in_phase + np.cos(angles) * out_of_phase
    normals = rng.normal(size=(100_000, 3))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    matrices = [[[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]] for xx, yy, zz, xy, yz, xz in history]
    searched = np.einsum("ni,tij,nj->nt", normals, matrices, normals).max()
    loading = largest_normal([history])
    assert loading.amplitudes[0] == pytest.approx(searched, rel=1e-3)
    assert loading.means[0] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(("peak", "amplitude", "mean"), [(400, 400, 200), (-400, 200, -200)])
def test_a_pulsating_load_shows_its_mean_and_is_not_underrated(peak, amplitude, mean):
    loading = largest_normal([[[0] * 6, [0, peak, 0, 0, 0, 0]]])
    assert (loading.amplitudes[0], loading.means[0]) == pytest.approx((amplitude, mean))
