"""The cases of the race on pictures, and their objective, which is written here afresh in NumPy and PyWavelets."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pywt

import trustspa

SIDE = 256
SHAPE = (SIDE, SIDE)
LEVELS = 4
NOISE = 0.002
# Where each band lies in an array of Haar's coefficients.
BANDS = pywt.coeffs_to_array(pywt.wavedec2(np.zeros(SHAPE), "haar", "periodization", LEVELS))[1]


@dataclass(frozen=True)
class Picture:
    """The phantom, under a blur, a mask on its spectrum, or neither."""

    # Our own operator for it.
    a: Any
    y: Any
    tau: float
    # If not, the penalty is the ℓ₁ norm of Haar's coefficients.
    has_variation: bool
    # The spectrum of the blur's kernel.
    response: Any = None
    mask: Any = None

    def objective(self, f: Any) -> float:
        f = np.reshape(f, SHAPE).astype(self.y.dtype)
        if self.has_variation:
            across, down = np.diff(f, axis=1, append=f[:, -1:]), np.diff(f, axis=0, append=f[-1:])
            pixels, penalty = f, np.hypot(across, down).sum()
        else:
            pixels = pywt.waverec2(pywt.array_to_coeffs(f, BANDS, "wavedec2"), "haar", "periodization")
            penalty = np.abs(f).sum()
        if self.response is not None:
            pixels = np.fft.ifft2(self.response * np.fft.fft2(pixels)).real
        if self.mask is not None:
            pixels = np.fft.fft2(pixels, norm="ortho")[self.mask]
        return float(0.5 * np.linalg.norm(pixels.ravel() - self.y) ** 2 + self.tau * penalty)


def drawn(seed: int, has_variation: bool, **keys: Any) -> tuple[Any, Any]:
    basis = {} if has_variation else {"basis": "haar", "levels": LEVELS}
    problem = {"image": "shepp-logan", "size": SIDE, "noise_sigma": NOISE, **basis, **keys}
    instance = trustspa.instance(
        {"problem": problem, "sweep": {"tau": 1, "trials": seed}, "solver": [{"method": "fista"}]}, seed
    )
    return instance.A, instance.y


def distances() -> Any:
    """From the first entry, round the picture's edges."""
    along = np.minimum(np.arange(SIDE), SIDE - np.arange(SIDE))
    return np.hypot(*np.meshgrid(along, along))


def blurred(seed: int, has_variation: bool, width: float = 2.0) -> Picture:
    kernel = np.exp(-0.5 * (distances() / width) ** 2)
    a, y = drawn(seed, has_variation, matrix="blur", blur_width=width)
    return Picture(a, y, 1e-4, has_variation, response=np.fft.fft2(kernel / kernel.sum()).real)


def sampled(seed: int) -> Picture:
    """About a fifth of the spectrum, and most densely its low frequencies, as in magnetic resonance."""
    mask = np.random.default_rng(seed).random(SHAPE) < 17 / np.maximum(distances(), 1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "mask.npy")
        np.save(path, mask)
        a, y = drawn(seed, False, matrix="partial-fourier", complex=True, mask_file=path)
    return Picture(a, y, 1e-3, False, mask=mask)


def noisy(seed: int) -> Picture:
    a, y = drawn(seed, True, matrix="identity", noise_sigma=0.1)
    return Picture(a, y, 0.1, True)


CASES = {
    "deblurring": lambda seed: blurred(seed, has_variation=False),
    "fourier": sampled,
    "variation-deblurring": lambda seed: blurred(seed, has_variation=True),
    "variation-denoising": noisy,
}
