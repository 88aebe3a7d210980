"""python -m race [CASE ...]"""

import argparse
import sys
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

from threadpoolctl import threadpool_limits

from race import first_call, imaging, peers, pictures, results, validation
from race.cases import Case, cases
from race.entrant import Entrant, WrongAnswer, interleave
from race.first_call import FirstCall
from race.real import Unavailable
from race.settings import Known

# From the peers' known settings, to the entrants and our first call.
Heat = Callable[[Known], tuple[list[Entrant], FirstCall | None]]


def heats(seed: int) -> dict[str, Heat]:
    on_matrices: dict[str, Heat] = {case.name: partial(on_a_matrix, case) for case in cases(seed)}
    return on_matrices | {name: partial(on_a_picture, name, seed) for name in pictures.CASES}


def on_a_picture(name: str, seed: int, known: Known) -> tuple[list[Entrant], None]:
    picture = pictures.CASES[name](seed)
    one_pass = Entrant("one pass", {}, partial(picture.a.T.dot, picture.y))
    return [*imaging.entrants(picture, known), one_pass], None


def on_a_matrix(case: Case, known: Known) -> tuple[list[Entrant], FirstCall]:
    request = case.request()
    if case.is_validated:
        entrants = validation.entrants(request, known, case.at_default_tolerance)
    else:
        entrants = peers.entrants(request, known)
    # Every solver has to read A at least once.
    one_pass = Entrant("one pass", {}, partial(request.a.T.dot, request.y))
    return [*entrants, one_pass], first_call.of(case)


def arguments() -> argparse.Namespace:
    names = list(heats(0))
    parser = argparse.ArgumentParser(prog="race", description="Time trustspa against each peer at its best.")
    parser.add_argument("cases", nargs="*", help=f"any of {', '.join(names)}; all by default")
    parser.add_argument("--seed", type=int, default=1, help="of the generated problems")
    parser.add_argument("--out", type=Path, help="a CSV file for the results")
    parser.add_argument("--settings", type=Path, help="such a file, whose settings spare the peers their search")
    given = parser.parse_intermixed_args()
    for name in set(given.cases) - set(names):
        parser.error(f"there is no case `{name}`; choose from {', '.join(names)}")
    if given.settings and not given.settings.is_file():
        parser.error(f"{given.settings} is missing")
    return given


def main() -> int:
    given = arguments()
    known = results.settings_in(given.settings)
    # Loose tolerances are tried on purpose, and the gap judges each answer.
    warnings.simplefilter("ignore")
    threadpool_limits(1)
    rows, status = [], 0
    for name, heat in heats(given.seed).items():
        if given.cases and name not in given.cases:
            continue
        try:
            entrants, first = heat(known[name])
        except (Unavailable, WrongAnswer) as error:
            print(f"error: {name}: {error}", file=sys.stderr)
            status = 1
            continue
        interleave(entrants)
        own = results.rows_of(name, entrants, first)
        print(*own, sep="\n", end="\n\n", flush=True)
        rows += own
        if given.out:
            results.write(given.out, rows)
    return status


if __name__ == "__main__":
    sys.exit(main())
