"""The cases of the race."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from race import generated, real
from request import Matrix, Request, Vector

GAP = 1e-6


@dataclass(frozen=True)
class Case:
    name: str
    data: Callable[[], tuple[Matrix, Vector]]
    tau: float = 0.0
    # A share of the largest τ, in place of `tau`.
    ratio: float = 0.0
    # The first τ and the length of a path down to `tau`.
    path: tuple[float, int] | None = None
    # Cross-validation chooses τ.
    folds: int = 0

    def request(self) -> Request:
        a, y = self.data()
        tau = self.tau or self.ratio * float(np.abs(a.T @ y).max())
        taus = np.geomspace(self.path[0], tau, self.path[1]) if self.path else np.array([tau])
        return Request(a, y, taus, GAP)


def cases(seed: int) -> list[Case]:
    paper = cache(partial(generated.orthonormal_rows, seed))
    return [
        Case("paper-0.004", paper, tau=0.004),
        Case("paper-0.046", paper, tau=0.046),
        Case("path", paper, tau=0.004, path=(0.4, 50)),
        Case("correlated", partial(generated.correlated, seed), ratio=0.02),
        Case("tall", partial(generated.tall, seed), ratio=0.01),
        Case("sparse", partial(generated.scattered, seed), ratio=0.02),
        Case("large", partial(generated.large, seed), tau=0.004),
        Case("caravan", real.caravan, ratio=0.01),
        Case("khan", real.khan, ratio=0.05),
        Case("nci60", real.nci60, ratio=0.05),
        Case("digits", real.digits, ratio=0.05),
        Case("fortunes", real.fortunes, ratio=0.001),
        Case("cross-validation", paper, folds=5),
    ]
