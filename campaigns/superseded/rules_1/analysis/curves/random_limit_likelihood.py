"""The likelihood of the random fatigue-limit model, with its first two derivatives.

The parameters are (b0, b1, ln σ, m, ln s): ln N = b0 + b1·ln(S − γ) + σ·ε, and ln γ is normal with mean m and
deviation s. Each row is an integral over γ from 0 to S of two bells, either of which can be far narrower than the
other. So each row gets its own Gauss–Legendre nodes, where the two overlap, in u = ln(γ/(S − γ)).
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.special import log_expit

from campaigns.superseded.rules_1.analysis.kernel.families import Floats
from campaigns.superseded.rules_1.analysis.kernel.smooth import Terms, location_scale_terms

NODES = 48
BLOCK = 1000
"""Rows at a time, which keeps the memory flat."""
FARTHEST = 40
DEPTH = 42
"""The integral ends where the sum of the two squared deviates has risen by this much: e^−21 of the peak."""

_nodes = cache(leggauss)


@dataclass(frozen=True)
class Rows:
    """Each row is `weight` notches that all failed, or all survived, at one stress and life."""

    ln_stress: Floats
    ln_cycles: Floats
    failed: Floats
    weight: Floats

    def __getitem__(self, part: slice | np.ndarray) -> "Rows":
        return Rows(self.ln_stress[part], self.ln_cycles[part], self.failed[part], self.weight[part])


def evaluate(rows: Rows, parameters: Floats, nodes: int = NODES) -> tuple[float, Floats, Floats]:
    """The log-likelihood of ln N, its gradient, and the information by Louis's identity."""
    value, gradient, information = 0.0, np.zeros(5), np.zeros((5, 5))
    if parameters[1] >= 0:
        return -np.inf, gradient, information
    for first in range(0, len(rows.weight), BLOCK):
        block = rows[first : first + BLOCK]
        log_rows, share, excess, life, limit = _integrate(block, parameters, nodes)
        scores = np.stack([life.m, life.m * excess, life.s, limit.m, limit.s])
        row_scores = (scores * share).sum(2)
        mass = (share * block.weight[:, None]).ravel()
        scores = scores.reshape(5, -1)
        value += float(log_rows @ block.weight)
        gradient += row_scores @ block.weight
        information += (row_scores * block.weight) @ row_scores.T - (scores * mass) @ scores.T
        information -= _expected_curvature(mass, excess, life, limit)
    return value, gradient, information


def log_survival(ln_stress: Floats, ln_cycles: Floats, parameters: Floats) -> Floats:
    """ln of the share of notches that outlive these lives at these stresses."""
    rows = Rows(ln_stress, ln_cycles, np.zeros_like(ln_stress), np.ones_like(ln_stress))
    with np.errstate(all="ignore"):
        return np.minimum(_integrate(rows, parameters, NODES)[0], 0)


def _integrate(rows: Rows, parameters: Floats, nodes: int) -> tuple[Floats, Floats, Floats, Terms, Terms]:
    """Each row's log-likelihood; and at each node its share of that, ln(S − γ), and the terms of life and limit.

    A last node, at the upper end, stands for all higher limits, at which a specimen surely survives.
    """
    b0, b1, ln_sigma, m, ln_s = parameters
    low, high = _overlap(rows, parameters)
    points, weights = _nodes(nodes)
    half = (high - low)[:, None] / 2
    u = low[:, None] + half * (1 + np.append(points, 1))
    ln_share = log_expit(u)
    ln_limit = rows.ln_stress[:, None] + ln_share
    excess = ln_limit - u
    inner = np.ones_like(u)
    inner[:, -1] = 0
    failed = rows.failed[:, None]
    residual = rows.ln_cycles[:, None] - b0 - b1 * excess
    life = location_scale_terms("lognormal", residual, ln_sigma, inner * failed, inner * (1 - failed))
    limit = location_scale_terms("lognormal", ln_limit - m, ln_s, inner, 1 - inner)
    log_width = np.log(half) + np.log(np.append(weights, 1)) + ln_share - u
    log_width[:, -1] = np.log(1 - rows.failed)
    log_nodes = log_width + life.value + limit.value
    peak = log_nodes.max(1, keepdims=True)
    share = np.exp(log_nodes - peak)
    total = share.sum(1, keepdims=True)
    return (peak + np.log(total))[:, 0], share / total, excess, life, limit


def _overlap(rows: Rows, parameters: Floats) -> tuple[Floats, Floats]:
    """The range of u in which neither bell is negligible."""
    b0, b1, ln_sigma, m, ln_s = parameters
    # Both bells on the scale of ln(a share of S): that of the life in S − γ, that of the limit in γ.
    life_centre, life_width = (rows.ln_cycles - b0) / b1 - rows.ln_stress, np.exp(ln_sigma) / -b1
    limit_centre, limit_width = m - rows.ln_stress, np.exp(ln_s)
    between = np.linspace(-_logit(life_centre), _logit(limit_centre), 7)
    off_life = (log_expit(-between) - life_centre) / life_width
    off_life = np.where(rows.failed > 0, off_life, np.maximum(off_life, 0))
    off_limit = (log_expit(between) - limit_centre) / limit_width
    radius = np.sqrt((off_life**2 + off_limit**2).min(0) + DEPTH)
    low = np.maximum(-_logit(life_centre + radius * life_width), _logit(limit_centre - radius * limit_width))
    high = np.minimum(-_logit(life_centre - radius * life_width), _logit(limit_centre + radius * limit_width))
    return np.minimum(low, high), high


def _logit(ln_share: Floats) -> Floats:
    return np.clip(ln_share - np.log(-np.expm1(np.minimum(ln_share, -1e-300))), -FARTHEST, FARTHEST)


def _expected_curvature(mass: Floats, excess: Floats, life: Terms, limit: Terms) -> Floats:
    upper = np.zeros((5, 5))
    entries = {
        (0, 0): life.mm,
        (0, 1): life.mm * excess,
        (1, 1): life.mm * excess**2,
        (0, 2): life.ms,
        (1, 2): life.ms * excess,
        (2, 2): life.ss,
        (3, 3): limit.mm,
        (3, 4): limit.ms,
        (4, 4): limit.ss,
    }
    for place, second in entries.items():
        upper[place] = second.ravel() @ mass
    return upper + np.triu(upper, 1).T
