"""The models of the race, and their measure of accuracy. It shares no code with the solvers that it judges."""

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Penalty:
    """By default it is ‖f‖₁. If y has several columns, each row of f is a group."""

    l1_ratio: float = 1.0
    positive: bool = False
    group_size: int = 1
    # The γ of MCP, for columns whose mean square is 1.
    concavity: float | None = None

    def sizes(self, values: Any) -> Any:
        """The norm of each group. Under the constraint, only positive values count."""
        allowed = np.maximum(values, 0) if self.positive else values
        return np.linalg.norm(allowed.reshape(len(values) // self.group_size, -1), axis=1)

    def relative_gap(self, a: Any, y: Any, f: Any, tau: float) -> float:
        residual = y - a @ f
        correlation = a.T @ residual
        if self.concavity:
            return breach_of_stationarity(f, correlation, tau, len(y) / self.concavity)
        if self.positive and f.min() < 0:
            return np.inf
        l1, l2 = tau * self.l1_ratio, tau * (1 - self.l1_ratio)
        # The ridge counts as further rows of A.
        squared = np.vdot(residual, residual) + l2 * np.vdot(f, f)
        primal = 0.5 * squared + l1 * self.sizes(f).sum()
        scale = l1 / max(l1, self.sizes(correlation - l2 * f).max())
        dual = scale * np.vdot(residual, y) - 0.5 * scale**2 * squared
        if l2:
            conjugates = 0.5 / l2 * (np.maximum(self.sizes(correlation) - l1, 0) ** 2).sum()
            dual = max(dual, np.vdot(residual, y - 0.5 * residual) - conjugates)
        return float((primal - dual) / primal) if primal > 0 else 0.0


def breach_of_stationarity(f: Any, correlation: Any, tau: float, bend: float) -> float:
    """MCP has no gap. This stands for one, as a share of τ."""
    slope = np.sign(f) * np.maximum(tau - bend * np.abs(f), 0)
    breaches = np.where(f == 0, np.abs(correlation) - tau, np.abs(correlation - slope))
    return float(max(breaches.max(), 0) / tau)
