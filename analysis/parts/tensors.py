"""A stress or strain tensor, or its history, reduced to the largest normal component on any plane."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analysis.errors import InputError
from analysis.messages import Message
from analysis.parts.reference import Floats

_MATRIX = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])
"""Where each entry of the matrix stands among the components xx, yy, zz, xy, yz, xz."""


@dataclass(frozen=True, eq=False)
class NormalLoading:
    """One value for each patch. `means` lie on the plane that sees the largest normal component."""

    amplitudes: Floats
    means: Floats


def largest_normal(components: ArrayLike) -> NormalLoading:
    """Reduce an array of (patches, steps, 6), ordered xx, yy, zz, xy, yz, xz; shear strains are half of γ.

    A single step is the amplitude of a fully reversed load, so compression counts like tension. Several steps are
    one cycle, whose largest tensile value stands for the amplitude: that is exact without a mean, and on the safe
    side with a tensile one. Where the cycle is mostly compressive, half its range is taken if that is more.
    """
    tensors = np.asarray(components, dtype=float)
    if tensors.ndim != 3 or tensors.shape[2] != 6 or not tensors.size or not np.all(np.abs(tensors) < 1e100):
        raise InputError(
            Message("tensors.incomplete", "Tensors need six finite components for each patch and load step."),
            field="file",
        )
    principal = np.linalg.eigvalsh(tensors[..., _MATRIX])
    extremes = np.maximum(principal[..., 2], -principal[..., 0])
    if tensors.shape[1] == 1:
        return NormalLoading(extremes[:, 0], np.zeros(len(tensors)))
    history = _normal_history(tensors, _of_step(tensors, extremes.argmax(axis=1)))
    highest, lowest = history.max(axis=1), history.min(axis=1)
    return NormalLoading(np.maximum(principal[..., 2].max(axis=1), (highest - lowest) / 2), (highest + lowest) / 2)


def normal_cycles(tensors: Floats) -> Floats:
    """Half ranges and means, each as an array of (2, patches), from one of (patches, steps, 6).

    The two planes are that of the largest tension and that of the largest range. They differ where a steady stress
    acts across the alternating one.
    """
    tension = np.linalg.eigvalsh(tensors[..., _MATRIX])[..., 2].argmax(axis=1)
    one_end = _furthest(tensors, tensors.mean(axis=1))
    histories = np.array(
        [
            _normal_history(tensors, _of_step(tensors, tension), tensile=True),
            _normal_history(tensors, one_end - _furthest(tensors, one_end)),
        ]
    )
    highest, lowest = histories.max(axis=2), histories.min(axis=2)
    return np.array([highest - lowest, highest + lowest]) / 2


def _of_step(tensors: Floats, steps: np.ndarray) -> Floats:
    return np.asarray(tensors[np.arange(len(tensors)), steps])


def _furthest(tensors: Floats, start: Floats) -> Floats:
    ranges = np.abs(np.linalg.eigvalsh((tensors - start[:, None])[..., _MATRIX])).max(axis=2)
    return _of_step(tensors, ranges.argmax(axis=1))


def _normal_history(tensors: Floats, leading: Floats, *, tensile: bool = False) -> Floats:
    """Each patch's normal component through all steps, on the plane where its `leading` tensor is most extreme."""
    values, vectors = np.linalg.eigh(leading[:, _MATRIX])
    x, y, z = vectors[np.arange(len(tensors)), :, (values if tensile else np.abs(values)).argmax(axis=1)].T
    weights = np.stack([x * x, y * y, z * z, 2 * x * y, 2 * y * z, 2 * x * z], axis=1)
    return np.asarray(np.einsum("psc,pc->ps", tensors, weights))
