"""A call that is ready to be timed, and the timing itself."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from race.settings import Settings

ROUNDS = 15
LEAST_ROUNDS = 3
# A slow solver leaves after its least rounds, once it has used this long.
BUDGET_SECONDS = 5.0
# A call that is shorter than this is repeated at once, so that it is not timed in the cache that another has left.
SHORT_SECONDS = 0.1


class WrongAnswer(Exception):
    """A solver missed the gap, so its time means nothing."""


@dataclass
class Entrant:
    name: str
    settings: Settings
    call: Callable[[], Any]
    seconds: list[float] = field(default_factory=list)
    warm_up_seconds: float = 0.0

    def warm_up(self) -> Any:
        """Returns its answer."""
        started = time.perf_counter()
        answer = self.call()
        self.warm_up_seconds = time.perf_counter() - started
        return answer

    def time_once(self) -> None:
        if min(self.seconds, default=self.warm_up_seconds) < SHORT_SECONDS:
            self.call()
        started = time.perf_counter()
        self.call()
        self.seconds.append(time.perf_counter() - started)


def interleave(entrants: list[Entrant]) -> None:
    """Each round times every entrant once, so that a change in the machine's speed reaches all alike."""
    for number in range(ROUNDS):
        for entrant in entrants:
            if number < LEAST_ROUNDS or sum(entrant.seconds) < BUDGET_SECONDS:
                entrant.time_once()
