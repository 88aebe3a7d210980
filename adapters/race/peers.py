"""The peers, each at its best settings, in this process and warm."""

import math
from collections.abc import Iterable
from functools import partial

import with_adelie
import with_celer
import with_scikit_learn
import with_skglm
from protocol import as_run
from race.entrant import Entrant, WrongAnswer
from request import Request
from tuning import Attempt, best_settings, timed

PEERS = {"celer": with_celer, "skglm": with_skglm, "adelie": with_adelie, "scikit-learn": with_scikit_learn}
# No finer tolerance makes up for this factor behind another peer, and above a second the search for it is long.
FAR_BEHIND = 2.0
LONG_SECONDS = 1.0


def tuned(names: Iterable[str], request: Request) -> dict[str, Attempt]:
    settings: dict[str, Attempt] = {}
    for name in names:
        fastest = min((best.seconds for best in settings.values()), default=math.inf)
        too_slow = max(FAR_BEHIND * fastest, LONG_SECONDS)
        settings[name] = best_settings(as_run(PEERS[name].solve), request, PEERS[name].choices(request), too_slow)
        if not settings[name].is_accurate:
            raise WrongAnswer(f"{name} reaches the gap at none of its settings")
    return settings


def describe(best: Attempt) -> str:
    options = [f"{name}={value}" for name, value in best.options.items()]
    return " ".join([f"tol={best.tolerance:.2g}", *options])


def entrants(request: Request) -> list[Entrant]:
    def solve(name: str, best: Attempt) -> float:
        return timed(as_run(PEERS[name].solve), request, best.options, best.exponent)[0]

    return [Entrant(name, describe(best), partial(solve, name, best)) for name, best in tuned(PEERS, request).items()]
