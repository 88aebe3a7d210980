"""python -m race TRUSTSPA [CASE ...]"""

import argparse
import sys
import tempfile
import timeit
import warnings
from pathlib import Path

from threadpoolctl import threadpool_limits

from race import ours, peers, results, validation
from race.cases import Case, cases
from race.entrant import Entrant, WrongAnswer, interleave
from race.real import Unavailable
from request import Request


def arguments() -> argparse.Namespace:
    names = [case.name for case in cases(0)]
    parser = argparse.ArgumentParser(prog="race", description="Time working-set against each peer at its best.")
    parser.add_argument("trustspa", type=Path, help="the release binary")
    parser.add_argument("cases", nargs="*", help=f"any of {', '.join(names)}; all by default")
    parser.add_argument("--seed", type=int, default=1, help="of the generated problems")
    parser.add_argument("--out", type=Path, help="a CSV file for the results")
    given = parser.parse_intermixed_args()
    for name in set(given.cases) - set(names):
        parser.error(f"there is no case `{name}`; choose from {', '.join(names)}")
    if not given.trustspa.is_file():
        parser.error(f"{given.trustspa} is missing; build it with `cargo build --release`")
    return given


def yardstick(request: Request) -> Entrant:
    """Every solver has to read A at least once."""
    transposed = request.a.T
    return Entrant("one pass", "Aᵀy", lambda: timeit.timeit(lambda: transposed @ request.y, number=1))


def race(case: Case, binary: Path) -> list[results.Row]:
    request = case.request()
    with tempfile.TemporaryDirectory() as folder:
        command = ours.Command(binary, Path(folder), request)
        if case.folds:
            entrants = validation.entrants(command, case.folds)
        else:
            entrants = [*command.entrants(), *peers.entrants(request)]
        entrants.append(yardstick(request))
        interleave(entrants)
    return results.rows_of(case.name, entrants)


def main() -> int:
    given = arguments()
    # Loose tolerances are tried on purpose, and the gap judges each answer.
    warnings.simplefilter("ignore")
    threadpool_limits(1)
    rows, status = [], 0
    for case in cases(given.seed):
        if given.cases and case.name not in given.cases:
            continue
        try:
            own = race(case, given.trustspa.resolve())
        except (Unavailable, WrongAnswer) as error:
            print(f"error: {case.name}: {error}", file=sys.stderr)
            status = 1
            continue
        print(*own, sep="\n", end="\n\n", flush=True)
        rows += own
        if given.out:
            results.write(given.out, rows)
    return status


if __name__ == "__main__":
    sys.exit(main())
