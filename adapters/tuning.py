"""Finds a library's best settings: its fastest options, and the loosest tolerance at which they reach the gap."""

import math
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from request import Request, Vector

Options = dict[str, Any]
# From the request, a tolerance and the library's options, to one estimate in each row.
Run = Callable[..., Vector]
# The values to try for each option, the likeliest first.
Choices = dict[str, list[Any]]

LOOSEST_EXPONENT = 1
TIGHTEST_EXPONENT = 24
BISECTIONS = 3
# Options this much slower than the best so far cannot catch up through a finer tolerance.
HOPELESS = 1.2
# Each side of a duel solves for this long, or this many times.
DUEL_SECONDS = 0.8
DUEL_ROUNDS = 7


@dataclass
class Attempt:
    options: Options
    exponent: float
    seconds: float
    estimates: Vector
    # The worst gap, as a multiple of the one to reach.
    excess: float

    @property
    def is_accurate(self) -> bool:
        return self.excess <= 1

    @property
    def tolerance(self) -> float:
        return float(10.0**-self.exponent)


def timed(run: Run, request: Request, options: Options, exponent: float) -> tuple[float, Vector]:
    started = time.perf_counter()
    estimates = run(request, 10.0**-exponent, **options)
    return time.perf_counter() - started, estimates


def attempt(run: Run, request: Request, options: Options, exponent: float) -> Attempt:
    seconds, estimates = timed(run, request, options, exponent)
    return Attempt(options, exponent, seconds, estimates, request.excess(estimates))


def by_decades(run: Run, request: Request, options: Options, first: int, deadline: float) -> Attempt:
    """The loosest power of ten that reaches the gap, or the last one tried."""
    best, failing = attempt(run, request, options, first), LOOSEST_EXPONENT - 1.0
    while not best.is_accurate and best.exponent < TIGHTEST_EXPONENT and best.seconds < deadline:
        failing = best.exponent
        # The gap falls about as fast as the tolerance, or more slowly.
        decades = max(1, round(math.log10(best.excess))) if math.isfinite(best.excess) else 1
        best = attempt(run, request, options, min(failing + decades, TIGHTEST_EXPONENT))
    while best.is_accurate and best.exponent - 1 > failing:
        looser = attempt(run, request, options, best.exponent - 1)
        if not looser.is_accurate:
            break
        best = looser
    return best


def refined(run: Run, request: Request, best: Attempt, too_slow: float) -> Attempt:
    """Bisects the last decade."""
    if best.seconds > too_slow or not best.is_accurate:
        return best
    failing = best.exponent - 1
    for _ in range(BISECTIONS):
        middle = attempt(run, request, best.options, (failing + best.exponent) / 2)
        if middle.is_accurate:
            best = middle
        else:
            failing = middle.exponent
    return best


def tightened(run: Run, request: Request, options: Options, exponent: float, too_slow: float) -> Attempt:
    """Settings found elsewhere can miss the gap here, since another CPU rounds differently and so takes other steps."""
    given = attempt(run, request, options, exponent)
    if given.is_accurate:
        return given
    best = by_decades(run, request, options, math.floor(exponent) + 1, math.inf)
    return refined(run, request, best, too_slow)


def best_settings(run: Run, request: Request, choices: Choices, too_slow: float = math.inf) -> Attempt:
    """Varies one option at a time, and keeps each change that is faster, until none is.

    A solve that takes more seconds than `too_slow` gets one turn through the options, and its tolerance to a decade.
    """
    options = {name: values[0] for name, values in choices.items()}
    # The warm-up, which also compiles whatever the library compiles.
    attempt(run, request, options, LOOSEST_EXPONENT)
    best = by_decades(run, request, options, LOOSEST_EXPONENT, math.inf)
    best = refined(run, request, best, too_slow)
    tried = [options]
    while True:
        before = best
        for name, values in choices.items():
            for value in values:
                options = best.options | {name: value}
                if options not in tried:
                    tried.append(options)
                    best = faster_of(best, options, run, request, too_slow)
        if best is before or best.seconds > too_slow:
            return best


def faster_of(best: Attempt, options: Options, run: Run, request: Request, too_slow: float) -> Attempt:
    is_close_race = best.is_accurate and best.seconds <= too_slow
    # The machine may have slowed since the best was timed.
    standard = max(best.seconds, timed(run, request, best.options, best.exponent)[0]) if is_close_race else best.seconds
    deadline = HOPELESS * standard + 0.01 if best.is_accurate else math.inf
    attempt(run, request, options, LOOSEST_EXPONENT)
    # A decade looser than the best's, so that hopeless options show themselves early.
    rival = by_decades(run, request, options, max(math.ceil(best.exponent) - 1, LOOSEST_EXPONENT), deadline)
    if not rival.is_accurate or rival.seconds > deadline:
        return best
    rival = refined(run, request, rival, too_slow)
    if is_close_race:
        return duel(run, request, best, rival)
    return rival if rival.seconds < best.seconds or not best.is_accurate else best


def duel(run: Run, request: Request, best: Attempt, rival: Attempt) -> Attempt:
    """Times the two in turn, so that a change in the machine's speed does not choose between them."""
    ratios = []
    for _ in range(min(DUEL_ROUNDS, math.ceil(DUEL_SECONDS / best.seconds))):
        held, challenged = (timed(run, request, side.options, side.exponent)[0] for side in (best, rival))
        ratios.append(challenged / held)
    return rival if statistics.median(ratios) < 1 else best
