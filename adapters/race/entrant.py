"""A solver that is ready to be timed, and the timing itself."""

from collections.abc import Callable
from dataclasses import dataclass, field

ROUNDS = 15
LEAST_ROUNDS = 3
# A slow solver leaves after its least rounds, once it has used this long.
BUDGET_SECONDS = 5.0


class WrongAnswer(Exception):
    """A solver missed the gap, so its time means nothing."""


@dataclass
class Entrant:
    name: str
    settings: str
    # Solves once, and returns the seconds.
    solve: Callable[[], float]
    seconds: list[float] = field(default_factory=list)


def interleave(entrants: list[Entrant]) -> None:
    """Each round times every entrant once, so that a change in the machine's speed reaches all alike."""
    for number in range(ROUNDS):
        for entrant in entrants:
            if number < LEAST_ROUNDS or sum(entrant.seconds) < BUDGET_SECONDS:
                entrant.seconds.append(entrant.solve())
