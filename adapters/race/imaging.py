"""The race on pictures. The peers have no rule to stop by, so everyone is told how many iterations to take."""

from functools import partial
from typing import Any

import numpy as np

import trustspa
from race import ours, with_pylops, with_sigpy
from race.entrant import Entrant, WrongAnswer
from race.iterating import Watch, fastest
from race.pictures import SHAPE, Picture
from race.settings import Known

# Each must come within this share of the optimum.
EXCESS = 1e-3
PEERS = {"PyLops": with_pylops, "SigPy": with_sigpy}


def by_us(picture: Picture, **settings: Any) -> trustspa.Result:
    """With the default method and options."""
    penalty: dict[str, Any] = {"penalty": "total-variation", "shape": SHAPE} if picture.has_variation else {}
    return trustspa.solve(picture.a, picture.y, picture.tau, **penalty, **settings)


def solve(picture: Picture, iterations: int, watch: Watch | None) -> Any:
    callback = (lambda progress: watch(progress.estimate)) if watch else None
    return by_us(picture, max_iterations=iterations, tolerance=0, callback=callback).estimate


def entrants(picture: Picture, known: Known) -> list[Entrant]:
    goal = (1 + EXCESS) * picture.objective(by_us(picture, tolerance=EXCESS / 10, max_iterations=10_000).estimate)
    own = fastest(solve, picture, goal, {})
    all_of_them = [Entrant(ours.NAME, own, partial(solve, picture, watch=None, **own))]
    for name, peer in PEERS.items():
        settings = known.get(name) or fastest(peer.solve, picture, goal, peer.choices(picture))
        all_of_them.append(Entrant(name, settings, partial(peer.solve, picture, watch=None, **settings)))
    for entrant in all_of_them:
        if not picture.objective(np.asarray(entrant.warm_up())) <= goal:
            raise WrongAnswer(f"{entrant.name} misses the objective")
    return all_of_them
