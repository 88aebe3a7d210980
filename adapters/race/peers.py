"""The peers, each at its best settings, in this process and warm."""

from types import ModuleType

import with_adelie
import with_celer
import with_scikit_learn
import with_skglm
from protocol import as_run
from race.entrant import Entrant, WrongAnswer
from request import Request
from tuning import Attempt, best_settings, timed

PEERS = {"scikit-learn": with_scikit_learn, "celer": with_celer, "skglm": with_skglm, "adelie": with_adelie}


def tuned(name: str, request: Request) -> Attempt:
    adapter: ModuleType = PEERS[name]
    best = best_settings(as_run(adapter.solve), request, adapter.choices(request))
    if not best.is_accurate:
        raise WrongAnswer(f"{name} reaches the gap at none of its settings")
    return best


def describe(best: Attempt) -> str:
    options = [f"{name}={value}" for name, value in best.options.items()]
    return " ".join([f"tol={best.tolerance:.2g}", *options])


def entrant(name: str, request: Request) -> Entrant:
    best, run = tuned(name, request), as_run(PEERS[name].solve)
    return Entrant(name, describe(best), lambda: timed(run, request, best.options, best.exponent)[0])
