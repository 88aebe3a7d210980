"""Finds the options with which a method reaches an objective soonest, and the iterations that it then needs."""

import math
import time
from collections.abc import Callable
from typing import Any

from race.pictures import Picture
from race.settings import Settings
from tuning import HOPELESS, Choices

# It sees the estimate after each iteration.
Watch = Callable[[Any], None]
# From a picture, a number of iterations, any watch and the options, to the estimate.
Solve = Callable[..., Any]

# Multiples of a primal step, the likeliest first.
STEPS = [1.0, 0.5, 2.0, 0.25, 4.0, 0.1]
MOST_ITERATIONS = 20_000
# The objective is found after this share more iterations.
PERIOD = 0.02


class Ended(Exception):
    """The solve has reached the objective, or is too slow to matter."""


def attempt(solve: Solve, picture: Picture, goal: float, options: Settings, deadline: float) -> tuple[float, int]:
    """The seconds, which are infinite if it failed, and the iterations."""
    iterations, due, seconds, resumed = 0, 0.0, 0.0, time.perf_counter()

    def watch(f: Any) -> None:
        nonlocal iterations, due, seconds, resumed
        seconds += time.perf_counter() - resumed
        iterations += 1
        if iterations >= due:
            due = iterations * (1 + PERIOD)
            if seconds > deadline or picture.objective(f) <= goal:
                raise Ended
        resumed = time.perf_counter()

    try:
        solve(picture, MOST_ITERATIONS, watch, **options)
    except Ended:
        return seconds if seconds <= deadline else math.inf, iterations
    return math.inf, iterations


def fastest(solve: Solve, picture: Picture, goal: float, choices: Choices) -> Settings:
    """Varies one option at a time."""
    best = {name: values[0] for name, values in choices.items()}
    # The warm-up, which also compiles whatever the library compiles.
    solve(picture, 2, None, **best)
    least, iterations = attempt(solve, picture, goal, best, math.inf)
    for name, values in choices.items():
        for value in values[1:]:
            options = best | {name: value}
            solve(picture, 2, None, **options)
            seconds, needed = attempt(solve, picture, goal, options, HOPELESS * least)
            if seconds < least:
                best, least, iterations = options, seconds, needed
    return {"iterations": iterations, **best}
