"""Generated problems, drawn as the harness draws them but from NumPy's generator."""

import numpy as np
from scipy import sparse

from request import Matrix, Vector

NOISE = 0.05


def measure(a: Matrix, spikes: int, random: np.random.Generator) -> tuple[Matrix, Vector]:
    """Adds y: spikes of ±1 seen through A, with noise."""
    signal = np.zeros(a.shape[1])
    signal[random.choice(len(signal), spikes, replace=False)] = random.choice([-1.0, 1.0], spikes)
    clean = a @ signal
    noise = random.standard_normal(len(clean))
    return a, clean + NOISE * np.linalg.norm(clean) / np.linalg.norm(noise) * noise


def orthonormal_rows(seed: int, rows: int = 1024, columns: int = 4096, spikes: int = 160) -> tuple[Matrix, Vector]:
    random = np.random.default_rng(seed)
    gaussian = random.standard_normal((rows, columns))
    whitening = np.linalg.inv(np.linalg.cholesky(gaussian @ gaussian.T))
    return measure(np.asfortranarray(whitening @ gaussian), spikes, random)


def large(seed: int) -> tuple[Matrix, Vector]:
    return orthonormal_rows(seed, 3240, 12_960, 506)


def correlated(seed: int, correlation: float = 0.9) -> tuple[Matrix, Vector]:
    """Columns k apart have the correlation to the power k."""
    random = np.random.default_rng(seed)
    a = np.asfortranarray(random.standard_normal((1024, 4096))) / np.sqrt(1024)
    for j in range(1, a.shape[1]):
        a[:, j] = correlation * a[:, j - 1] + np.sqrt(1 - correlation**2) * a[:, j]
    return measure(a, 160, random)


def tall(seed: int) -> tuple[Matrix, Vector]:
    random = np.random.default_rng(seed)
    return measure(np.asfortranarray(random.standard_normal((10_000, 500))) / 100, 100, random)


def scattered(seed: int) -> tuple[Matrix, Vector]:
    random = np.random.default_rng(seed)
    a = sparse.random(10_000, 100_000, 0.001, "csc", random_state=random, data_rvs=random.standard_normal)
    return measure(a / np.sqrt(10), 500, random)
