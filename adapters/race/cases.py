"""The cases of the race on stored matrices."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from penalty import Penalty
from race import generated, real
from request import Matrix, Request, Vector

GAP = 1e-6
ELASTIC_NET = Penalty(l1_ratio=0.5)
POSITIVE = Penalty(positive=True)
MCP = Penalty(concavity=3.0)


@dataclass(frozen=True)
class Case:
    name: str
    data: Callable[[], tuple[Matrix, Vector]]
    # The weight of the ℓ₁ norm, which under the elastic net is a share of τ.
    tau: float = 0.0
    # A share of the largest, in place of `tau`.
    ratio: float = 0.0
    penalty: Penalty = Penalty()
    # The length of a path down to that τ, from `first_tau` or else from the largest.
    points: int = 1
    first_tau: float = 0.0
    is_validated: bool = False
    # Whether the peers may stop at their default tolerance.
    at_default_tolerance: bool = False

    def request(self) -> Request:
        a, y = self.data()
        largest = float(self.penalty.sizes(a.T @ y).max())
        last = self.tau or self.ratio * largest
        taus = np.geomspace(self.first_tau or largest, last, self.points) if self.points > 1 else np.array([last])
        return Request(a, y, taus / self.penalty.l1_ratio, GAP, penalty=self.penalty)


def with_elastic_nets(cases: list[Case]) -> list[Case]:
    return cases + [replace(case, name=f"{case.name}-net", penalty=ELASTIC_NET) for case in cases]


def cases(seed: int) -> list[Case]:
    paper = partial(generated.orthonormal_rows, seed)
    tall = partial(generated.tall, seed)
    fits = [
        Case("paper-0.004", paper, tau=0.004),
        Case("paper-0.046", paper, tau=0.046),
        Case("correlated", partial(generated.correlated, seed), ratio=0.02),
        Case("tall", tall, ratio=0.01),
        Case("sparse", partial(generated.scattered, seed), ratio=0.02),
        Case("large", partial(generated.large, seed), tau=0.004),
        Case("caravan", real.caravan, ratio=0.01),
        Case("khan", real.khan, ratio=0.05),
        Case("nci60", real.nci60, ratio=0.05),
        Case("digits", real.digits, ratio=0.05),
        Case("fortunes", real.fortunes, ratio=0.001),
    ]
    # scikit-learn's own grid. At the gap of the race it would take the peers minutes on the wide problem.
    on_usual_grid = partial(Case, ratio=1e-3, points=100, is_validated=True)
    validations = [
        Case("cv-wide", paper, ratio=0.005, points=60, is_validated=True),
        on_usual_grid("cv-tall", tall),
        on_usual_grid("cv-wide-default", paper, at_default_tolerance=True),
        on_usual_grid("cv-tall-default", tall, at_default_tolerance=True),
    ]
    return [
        *with_elastic_nets(fits),
        Case("positive", partial(paper, amplitudes=[1.0]), tau=0.004, penalty=POSITIVE),
        Case("positive-sparse", partial(generated.scattered, seed, amplitudes=[1.0]), ratio=0.02, penalty=POSITIVE),
        Case("path", paper, tau=0.004, points=50, first_tau=0.4),
        Case("groups", partial(generated.in_blocks, seed, 8), ratio=0.01, penalty=Penalty(group_size=8)),
        Case("groups-khan", real.khan_with_powers, ratio=0.05, penalty=Penalty(group_size=3)),
        Case("vectors", partial(generated.with_one_support, seed, 8), ratio=0.01),
        Case("vectors-digits", real.digits_by_class, ratio=0.05),
        Case("mcp", partial(generated.with_unit_columns, seed), ratio=0.02, penalty=MCP),
        Case("mcp-nci60", real.nci60, ratio=0.05, penalty=MCP),
        *with_elastic_nets(validations),
        Case("tall-large", partial(tall, scale=10), ratio=0.01),
        Case("sparse-large", partial(generated.scattered, seed, scale=10), ratio=0.02),
    ]
