"""Generated problems, drawn as the harness draws them but from NumPy's generator."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from request import Matrix, Vector

NOISE = 0.05
SIGNS = (-1.0, 1.0)


def with_noise(clean: Vector, random: np.random.Generator) -> Vector:
    noise = random.standard_normal(clean.shape)
    return np.asarray(clean + NOISE * np.linalg.norm(clean) / np.linalg.norm(noise) * noise)


def measure(
    a: Matrix, spikes: int, random: np.random.Generator, amplitudes: Sequence[float] = SIGNS
) -> tuple[Matrix, Vector]:
    """Adds y: spikes seen through A, with noise."""
    signal = np.zeros(a.shape[1])
    signal[random.choice(len(signal), spikes, replace=False)] = random.choice(amplitudes, spikes)
    return a, with_noise(a @ signal, random)


def orthonormal_rows(
    seed: int, rows: int = 1024, columns: int = 4096, spikes: int = 160, amplitudes: Sequence[float] = SIGNS
) -> tuple[Matrix, Vector]:
    random = np.random.default_rng(seed)
    gaussian = random.standard_normal((rows, columns))
    whitening = np.linalg.inv(np.linalg.cholesky(gaussian @ gaussian.T))
    return measure(np.asfortranarray(whitening @ gaussian), spikes, random, amplitudes)


def with_unit_columns(seed: int) -> tuple[Matrix, Vector]:
    """Each has a mean square of 1, so that skglm's γ and ours are the same."""
    a, y = orthonormal_rows(seed)
    return a / np.sqrt((a**2).mean(axis=0)), y


def in_blocks(seed: int, size: int) -> tuple[Matrix, Vector]:
    """The paper's A, and 160 Gaussian entries in blocks of this size."""
    a, _ = orthonormal_rows(seed)
    random = np.random.default_rng([seed, size])
    return a, with_noise(a @ gaussian_rows(a.shape[1] // size, 160 // size, size, random).ravel(), random)


def with_one_support(seed: int, vectors: int) -> tuple[Matrix, Vector]:
    """The paper's A, and several signals with Gaussian entries in the same 160 places."""
    a, _ = orthonormal_rows(seed)
    random = np.random.default_rng([seed, vectors])
    return a, np.asfortranarray(with_noise(a @ gaussian_rows(a.shape[1], 160, vectors, random), random))


def gaussian_rows(rows: int, filled: int, width: int, random: np.random.Generator) -> Vector:
    signal = np.zeros((rows, width))
    signal[random.choice(rows, filled, replace=False)] = random.standard_normal((filled, width))
    return signal


def large(seed: int) -> tuple[Matrix, Vector]:
    return orthonormal_rows(seed, 3240, 12_960, 506)


def correlated(seed: int, correlation: float = 0.9) -> tuple[Matrix, Vector]:
    """Columns k apart have the correlation to the power k."""
    random = np.random.default_rng(seed)
    a = np.asfortranarray(random.standard_normal((1024, 4096))) / np.sqrt(1024)
    for j in range(1, a.shape[1]):
        a[:, j] = correlation * a[:, j - 1] + np.sqrt(1 - correlation**2) * a[:, j]
    return measure(a, 160, random)


def tall(seed: int, scale: float = 1) -> tuple[Matrix, Vector]:
    """`scale` multiplies the number of entries, and keeps the shape."""
    random = np.random.default_rng(seed)
    rows, columns, spikes = (round(size * scale**0.5) for size in (10_000, 500, 100))
    return measure(np.asfortranarray(random.standard_normal((rows, columns))) / np.sqrt(rows), spikes, random)


def scattered(seed: int, scale: int = 1, amplitudes: Sequence[float] = SIGNS) -> tuple[Matrix, Vector]:
    """Each column has about ten entries. `scale` multiplies the rows and the columns."""
    random = np.random.default_rng(seed)
    shape = 10_000 * scale, 100_000 * scale
    a = sparse.random(*shape, 0.001 / scale, "csc", random_state=random, data_rvs=random.standard_normal)
    return measure(a / np.sqrt(10), 500 * scale, random, amplitudes)
