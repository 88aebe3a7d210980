"""One fit or one path: ours, and each peer at its best settings."""

import math
from functools import partial

from race import ours
from race.entrant import Entrant, WrongAnswer
from race.libraries import libraries_for
from race.settings import Known, Settings
from request import MARGIN, Request
from tuning import best_settings, tightened, timed

# No finer tolerance makes up for this factor behind another peer, and above a second the search for it is long.
FAR_BEHIND = 2.0
LONG_SECONDS = 1.0


def tuned(request: Request, known: Known, names: list[str] | None = None) -> Known:
    """It searches for the settings of those peers whose own are not `known`, and tightens known ones that miss."""
    settings, fastest = {}, math.inf
    for name, library in libraries_for(request).items():
        if names and name not in names:
            continue
        too_slow = max(FAR_BEHIND * fastest, LONG_SECONDS)
        if name in known:
            digits, options = digits_and_options(known[name])
            best = tightened(library.fit, request, options, digits, too_slow)
        else:
            best = best_settings(library.fit, request, library.choices(request), too_slow)
        if not best.is_accurate:
            raise WrongAnswer(f"{name} reaches the gap at none of its settings")
        settings[name] = {"digits": best.exponent, **best.options}
        fastest = min(fastest, best.seconds)
    return settings


def fastest_at(name: str, request: Request, digits: int) -> Settings:
    """The peer's fastest options at a given tolerance, whatever gap that leaves."""
    library = libraries_for(request)[name]
    choices = library.choices(request)
    best = {option: values[0] for option, values in choices.items()}
    for option, values in choices.items():
        rivals = [best | {option: value} for value in values]
        best = min(rivals, key=lambda options: timed(library.fit, request, options, digits)[0])
    return {"digits": digits, **best}


def digits_and_options(settings: Settings) -> tuple[float, Settings]:
    options = dict(settings)
    return options.pop("digits"), options


def tolerance_and_options(settings: Settings) -> tuple[float, Settings]:
    digits, options = digits_and_options(settings)
    return 10.0**-digits, options


def entrants(request: Request, known: Known) -> list[Entrant]:
    all_of_them = [Entrant(ours.NAME, {}, partial(ours.fit, request))]
    settings = tuned(request, known)
    for name, library in libraries_for(request).items():
        tolerance, options = tolerance_and_options(settings[name])
        all_of_them.append(Entrant(name, settings[name], partial(library.fit, request, tolerance, **options)))
    for entrant in all_of_them:
        if not request.excess(entrant.warm_up()) * MARGIN**2 <= 1:
            raise WrongAnswer(f"{entrant.name} misses the gap")
    return all_of_them
