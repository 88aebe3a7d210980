"""Which cells a change renews. A cell that is solved again gets a new stamp of the clock."""

import functools
import importlib
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import trustspa

pytestmark = pytest.mark.filterwarnings("ignore:Solves")

MINE = """
    import time
    from pathlib import Path

    import numpy as np

    import helper
    import thirdparty

    HERE = Path(__file__).parent
    LEVEL = 1.0
    WEIGHTS = np.ones(8)

    def twice(value):
        return 2 * value

    def plain(problem):
        with open(HERE / "calls.log", "a") as log:
            log.write("called")
        return np.full(8, 1.5)

    def with_globals(problem):
        return twice(LEVEL) * WEIGHTS

    def with_module(problem):
        return helper.level() * np.ones(8)

    def with_late_import(problem):
        from tools import late

        return late.LEVEL * np.ones(8)

    def with_package(problem):
        return thirdparty.LEVEL * np.ones(8)

    def with_data(problem):
        return np.loadtxt(HERE / f"level-{len(problem.y)}.txt") * np.ones(8)

    def first(estimate, truth, problem):
        return estimate[0]

    def stamp(estimate, truth, problem):
        return time.time()
"""
FUNCTIONS = ["plain", "with_globals", "with_module", "with_late_import", "with_package", "with_data"]
HEAD = """
    name = "study"
    problem = { measurements = 4, unknowns = 8, sparsity = 1 }
    sweep = { tau = 1 }
    metric = [{ name = "first", function = "mine.py:first" }, { name = "stamp", function = "mine.py:stamp" }]
    [[solver]]
    method = "fista"
"""


def table_of(function):
    return f'[[solver]]\nmethod = "python"\nfunction = "mine.py:{function}"\n'


def edit(file, old, new):
    text = Path(file).read_text()
    assert old in text
    Path(file).write_text(text.replace(old, new))


class Study:
    def __init__(self):
        self.folder = "study"
        self.runs = self.run()

    def run(self):
        return trustspa.run(f"{self.folder}/spec.toml", self.folder, 1, allow_commands=True).runs.set_index("solver")

    def renewed(self):
        """The solvers that a new run solves again, with their first entries."""
        before, self.runs = self.runs, self.run()
        assert "failed" not in set(self.runs.status), set(self.runs.reason)
        # The times alone would not do, since two of a few microseconds can be equal.
        is_new = (self.runs.stamp != before.stamp) | (self.runs.seconds != before.seconds)
        return self.runs["first"][is_new].to_dict()


@pytest.fixture
def install(write):
    def install(name, version, text="", requires=None):
        for old in Path("site").glob(f"{name}-*.dist-info"):
            shutil.rmtree(old)
        needs = f"Requires-Dist: {requires}>=1\n" if requires else ""
        write(f"site/{name}/__init__.py", text)
        write(f"site/{name}-{version}.dist-info/METADATA", f"Name: {name}\nVersion: {version}\n{needs}")
        write(f"site/{name}-{version}.dist-info/RECORD", f"{name}/__init__.py,,\n")

    return install


@pytest.fixture
def study(write, install, monkeypatch, desk):
    install("thirdparty", "1.0", "LEVEL = 1", requires="beneath")
    install("beneath", "1.0")
    monkeypatch.setenv("PYTHONPATH", str(desk / "site"))
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    write("study/mine.py", MINE)
    write("study/helper.py", "import subprocess\nfrom deeper import BASE\ndef level(): return BASE + 1")
    write("study/deeper.py", "BASE = 1")
    write("study/tools/late.py", "LEVEL = 1")
    write("study/level-4.txt", "1")
    write("study/spec.toml", HEAD + "".join(map(table_of, FUNCTIONS)))
    return Study()


def test_an_edit_renews_just_the_cells_that_it_can_change(study, install):
    assert study.renewed() == {}
    for file, old, new, expected in [
        ("mine.py", "def twice", "# Every later line moves.\ndef twice", {}),
        ("mine.py", "1.5", "2.5", {"plain": 2.5}),
        ("mine.py", "2 * value", "3 * value", {"with_globals": 3}),
        ("mine.py", "LEVEL = 1.0", "LEVEL = 2.0", {"with_globals": 6}),
        ("mine.py", "WEIGHTS = np.ones(8)", "WEIGHTS = -np.ones(8)", {"with_globals": -6}),
        ("helper.py", "+ 1", "+ 2", {"with_module": 3}),
        ("deeper.py", "1", "5", {"with_module": 7}),
        ("tools/late.py", "1", "4", {"with_late_import": 4}),
        ("level-4.txt", "1", "9", {"with_data": 9}),
    ]:
        edit(f"study/{file}", old, new)
        assert study.renewed() == expected, new

    install("thirdparty", "2.0", "LEVEL = 8", requires="beneath")
    assert study.renewed() == {"with_package": 8}
    install("beneath", "1.1")
    assert study.renewed() == {"with_package": 8}
    assert 'thirdparty = "2.0"' in Path("study/results/study/manifest.toml").read_text(encoding="utf-8")

    edit("study/mine.py", "estimate[0]", "estimate[1]")
    assert set(study.renewed()) == {"fista", *FUNCTIONS}


def test_moving_the_folder_and_the_packages_renews_nothing(study, desk, monkeypatch):
    study.folder = shutil.move("study", "elsewhere")
    monkeypatch.setenv("PYTHONPATH", str(desk / shutil.move("site", "other-site")))
    assert study.renewed() == {}


def test_a_report_runs_no_python_and_leaves_out_what_was_edited(study, command):
    with open("study/deeper.py", "a") as file:
        file.write("\nopen('imported', 'w')")
    ended = command("report spec.toml", cwd="study", status=1)
    assert "`mine.py:with_module` has changed" in ended.stderr and not Path("study/imported").exists()
    runs = trustspa.load("study/results/study").runs
    assert list(runs.query("status == 'missing'").solver) == ["with_module"]


@pytest.mark.parametrize(
    ("body", "obstacle"),
    [
        ("return np.full(8, __import__('deeper').BASE)", "`__import__`"),
        ("import importlib; return np.full(8, importlib.import_module('deeper').BASE)", "`import_module`"),
        ("return np.full(8, globals()['LEVEL'])", "`globals`"),
        ("import subprocess; return np.ones(8)", "`subprocess`"),
        ("return np.full(8, bool(STREAM))", "`generator`"),
    ],
)
def test_code_without_a_fingerprint_is_solved_afresh_and_says_so(study, write, body, obstacle):
    write("study/mine.py", MINE + f"\n    STREAM = (x for x in ())\n    def opaque(problem): {body}")
    write("study/spec.toml", HEAD + table_of("opaque"))
    with pytest.warns(UserWarning, match=f"cannot be fingerprinted.*{obstacle}"):
        study.runs = study.run()
        assert study.renewed() == {"opaque": 1}


def test_functions_in_memory(run, write, desk, monkeypatch):
    write("notes.py", "LEVEL = 1")
    monkeypatch.syspath_prepend(desk)
    monkeypatch.delitem(sys.modules, "notes", raising=False)
    notes = importlib.import_module("notes")

    def solved(factor):
        first = {"name": "first", "function": lambda estimate, *_: estimate[0]}
        return run(lambda problem: np.full(64, factor[0] * notes.LEVEL), metric=first, sweep={"tau": 1}).runs.iloc[0]

    once = solved(np.array([2.0]))
    assert solved(np.array([2.0])).seconds == once.seconds
    assert solved(np.array([3.0]))["first"] == 3
    notes.LEVEL = 5
    assert solved(np.array([2.0]))["first"] == 10
    write("notes.py", "LEVEL = 7")
    with pytest.warns(UserWarning, match="edited after it was imported"):
        assert solved(np.array([2.0]))["first"] == 14
    del sys.modules["notes"]


def test_a_compiled_function_keeps_its_cells_from_one_process_to_the_next(write, python):
    script = """
        import sys, numba, numpy as np, trustspa

        LEVEL = float(sys.argv[1])

        @numba.njit
        def fill(count):
            return np.full(count, LEVEL)

        def solver(problem):
            return fill(8)

        problem = {"measurements": 4, "unknowns": 8, "sparsity": 1}
        own = {"method": "python", "function": solver, "solves": "free"}
        runs = trustspa.run({"problem": problem, "solver": own}).runs
        print(runs.seconds[0], runs.nonzeros[0])
        """
    write("script.py", script)
    first, again, edited = (python("script.py", level).stdout.split() for level in ("1", "1", "0"))
    assert first == again and (first[1], edited[1]) == ("8", "0")


def test_a_data_file_counts_for_the_cells_that_got_it_from_a_cache(run, write):
    @functools.cache
    def level():
        return np.loadtxt("level.txt")

    first = {"name": "first", "function": lambda estimate, *_: estimate[0]}
    for value in (1, 2):
        write("level.txt", str(value))
        assert list(run(lambda problem: np.full(64, level()), metric=first, jobs=1).runs["first"]) == [value] * 3
