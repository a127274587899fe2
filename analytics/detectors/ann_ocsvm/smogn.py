"""SMOGN (Branco, Torgo and Ribeiro 2017): as many rows as before, spread evenly over one column."""

import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

BINS = 10
NEIGHBOURS = 5
PERTURBATION = 0.02  # of a column's standard deviation within the bin
REFERENCE_ROWS = 64  # that a seed's median distance to its bin is estimated from


def smogn(rows: np.ndarray, column: int, rng: Generator) -> np.ndarray:
    """Thin the crowded bins of `column` at random, and fill the sparse ones with synthetic rows.

    A bin too small to have neighbours stays as it is: one stray row must not become a tenth of all.
    """
    edges = np.histogram_bin_edges(rows[:, column], BINS)
    places = np.digitize(rows[:, column], edges[1:-1])
    bins = [rows[places == place] for place in range(BINS)]
    balanced = [members for members in bins if len(members) <= NEIGHBOURS]
    large = [members for members in bins if len(members) > NEIGHBOURS]
    total, scale = sum(map(len, large)), np.ptp(rows, axis=0)
    for place, members in enumerate(large):
        wanted = (total + place) // len(large)  # these sum to the total exactly
        if wanted <= len(members):
            balanced.append(rng.choice(members, wanted, replace=False))
        else:
            balanced += [members, _synthetic(members, wanted - len(members), scale, rng)]
    return np.concatenate(balanced)


def _synthetic(members: np.ndarray, count: int, scale: np.ndarray, rng: Generator) -> np.ndarray:
    """Make rows between a seed and a neighbour that is safely near, else seeds with noise."""
    points = members / np.where(scale > 0, scale, 1)
    used = rng.permutation(len(members))[:count]
    distances, neighbours = KDTree(points).query(points[used], NEIGHBOURS + 1)
    safe = np.median(cdist(points[used], rng.choice(points, REFERENCE_ROWS)), axis=1) / 2

    turn = np.arange(count) % len(used)
    rank = rng.integers(1, NEIGHBOURS + 1, count)  # the nearest of all is the seed itself
    seed, other = members[used[turn]], members[neighbours[turn, rank]]
    between = seed + rng.random((count, 1)) * (other - seed)
    noise_sd = np.minimum(safe[turn], PERTURBATION)[:, None] * members.std(axis=0)
    noisy = seed + noise_sd * rng.standard_normal(seed.shape)
    return np.where((distances[turn, rank] < safe[turn])[:, None], between, noisy)
