"""Broke-or-survived results, written briefly."""

import numpy as np

from analysis import Observation, Outcome


def results(stresses, broke, notches=1):
    return [
        Observation(float(stress), None, Outcome.FAILURE if failed else Outcome.RUNOUT, notches)
        for stress, failed in zip(stresses, broke, strict=True)
    ]


def written(text, notches=1):
    """ "300x 290o": broke at 300, ran out at 290."""
    words = text.split()
    return results([word[:-1] for word in words], [word[-1] == "x" for word in words], notches)


def stairs(marks, first=300, step=10, ratio=None, notches=1):
    """The staircase with these outcomes: "xoo" broke, ran out, ran out."""
    rungs = np.cumsum([0] + [-1 if mark == "x" else 1 for mark in marks[:-1]])
    return results(first * ratio**rungs if ratio else first + step * rungs, [mark == "x" for mark in marks], notches)


def sample(levels, *, mean=400, sd=20, notches=1, seed=0):
    strengths = np.random.default_rng(seed).normal(mean, sd, (len(levels), notches)).min(axis=1)
    return results(levels, np.asarray(levels) > strengths, notches)


WIDE = "xxxoooxxxxoooxxoox"
"""Failures: 300 ×2, 290 ×4, 280 ×3, 270 ×1. Run-outs: 290, 280 ×3, 270 ×3, 260."""
