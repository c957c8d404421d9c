"""Measure the observed law of two and three species against quadrature over the ages of the splits.

Usage: python3 tests/accuracy/observed_small.py build/yule

Prints the worst error of the log density, by the tail probability at which it is taken.
"""
import sqlite3
import sys

import numpy as np
from scipy.special import i0e, logsumexp
from scipy.stats import chi2

TAILS = [0.5, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8, 1e-12, 1e-20]
PROCESSES = [(0, 0, 1), (0.7, 0, 1), (3, 0, 1), (12, 0, 1), (5, 5, 1), (8, 4, 0.2)]
ARGUMENTS = "?, ?, 1, ?, 'mu', ?, 'sampling', ?, 'start', ?, 'traits', ?"


def age_rule():
    """Nodes and weights on (0, 1), in panels that shrink toward both ends."""
    half = np.concatenate([0.5 * np.exp(-np.arange(120, 3, -1.0)), np.geomspace(0.02, 0.5, 12)])
    edges = np.concatenate([half, 1 - half[:-20:-1][1:], [1]])
    nodes, weights = np.polynomial.legendre.leggauss(10)
    lengths = np.diff(edges)[:, None]
    return (edges[:-1, None] + lengths * (nodes + 1) / 2).ravel(), (lengths * weights / 2).ravel()


AGES, WEIGHTS = age_rule()


def log_age_density(s, birth, death, sampling):
    """Of 1/F(s)² · F′(s), scaled to mass 1 on (0, 1)."""
    def size(s):
        growth = birth - death
        return np.expm1(growth * s) / growth if growth else s
    rate = sampling * birth
    return (birth - death) * s - 2 * np.log1p(rate * size(s)) + np.log(1 / size(1) + rate)


def pair(x, process, traits):
    """D is s/2 times the mean of `traits` χ² variables."""
    scale = AGES / 2 / traits
    return logsumexp(chi2.logpdf(x / scale, traits) - np.log(scale)
                     + log_age_density(AGES, *process), b=WEIGHTS)


def triple_given(x, old, young):
    """D is a·χ²₁ + b·χ²₁, from the contrast at the root and that within the pair."""
    a, b = (4 * old - young) / 9, young / 3
    return -x / (2 * a) + np.log(i0e(x * (a - b) / (4 * a * b)) / (2 * np.sqrt(a * b)))


def triple(x, process, start):
    if start == "crown":
        return logsumexp(triple_given(x, 1, AGES) + log_age_density(AGES, *process), b=WEIGHTS)
    old = AGES[:, None]
    young = old * AGES
    logs = log_age_density(old, *process) + log_age_density(young, *process)
    return logsumexp(triple_given(x, old, young) + logs, b=2 * old * WEIGHTS[:, None] * WEIGHTS)


def error(db, tail, upper, n, start, traits, process):
    arguments = (n, *process, start, traits)
    (x,) = db.execute(f"SELECT yule_observed_quantile({ARGUMENTS}, 'upper', ?)",
                      (tail, *arguments, upper)).fetchone()
    (got,) = db.execute(f"SELECT yule_observed_density({ARGUMENTS}, 'log', 1)",
                        (x, *arguments)).fetchone()
    return abs(got - (pair(x, process, traits) if n == 2 else triple(x, process, start)))


def main():
    db = sqlite3.connect(":memory:")
    db.enable_load_extension(True)
    db.load_extension(sys.argv[1])
    clades = [(2, "stem", 1), (2, "stem", 3), (2, "stem", 10), (3, "stem", 1), (3, "crown", 1)]
    print("| tail probability | left | right |\n|---|---|---|")
    for tail in TAILS:
        worst = [max(error(db, tail, upper, *clade, process)
                     for clade in clades for process in PROCESSES) for upper in (0, 1)]
        print(f"| {tail:g} | {worst[0]:.0e} | {worst[1]:.0e} |", flush=True)
    print()


main()
