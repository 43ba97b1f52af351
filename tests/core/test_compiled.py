import json
import os
import subprocess
import sys

import pytest

from release import calls

pytestmark = pytest.mark.slow

IMPORT = "from convexlab.core.compiled import compiled\n"
PROGRAM = "from kernels.caller import outer; print(outer(1), sum(outer.stats.cache_hits.values()))"


@pytest.mark.parametrize(
    ("caller", "callee"),
    [("caller", "callee"), ("caller", "nested.callee"), ("nested.caller", "callee")],
)
def test_an_edit_to_a_callee_in_another_file_is_never_missed(tmp_path, caller, callee):
    package = tmp_path / "kernels"
    (package / "nested").mkdir(parents=True)
    (package / "__init__.py").touch()
    (package / "nested/__init__.py").touch()

    def write(module, source):
        (package / f"{module.replace('.', '/')}.py").write_text(IMPORT + source)

    def answer_and_cache_hits(added):
        write(callee, f"@compiled\ndef inner(x): return x + {added}\n")
        program = PROGRAM.replace("kernels.caller", f"kernels.{caller}")
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
        return subprocess.check_output(
            [sys.executable, "-c", program], cwd=tmp_path, env=environment, text=True
        ).split()

    write(caller, f"from kernels.{callee} import inner\n@compiled\ndef outer(x): return inner(x)\n")
    assert answer_and_cache_hits(added=1) == ["2", "0"]
    assert answer_and_cache_hits(added=1) == ["2", "1"]
    assert answer_and_cache_hits(added=5) == ["6", "0"]


def test_cached_code_gives_the_same_bits_as_fresh_code(tmp_path):
    """Barzilai-Borwein iterates are chaotic, so they show any change in the order of a sum."""
    program = (
        "import numpy as np; from convexlab.barzilai_borwein import extended_bb; "
        "print(extended_bb(np.linspace(1, 1000, 100), np.ones(100)).x.tobytes().hex())"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    fresh, cached = (
        subprocess.check_output([sys.executable, "-c", program], env=environment) for _ in range(2)
    )
    assert list(tmp_path.rglob("*.nbc"))
    assert fresh == cached


@pytest.mark.parametrize(
    "damage",
    [
        lambda whole: b"",
        lambda whole: whole[: len(whole) // 2],
        lambda whole: whole[:500] + bytes(200) + whole[700:],
    ],
    ids=["empty", "cut", "zeroed"],
)
def test_a_damaged_entry_is_compiled_again_and_replaced(tmp_path, damage):
    (tmp_path / "kernels").mkdir()
    (tmp_path / "kernels/caller.py").write_text(f"{IMPORT}@compiled\ndef outer(x): return x + 1\n")

    def run():
        return subprocess.check_output([sys.executable, "-c", PROGRAM], cwd=tmp_path).split()

    run()
    (entry,) = tmp_path.rglob("*.nbc")
    entry.write_bytes(damage(entry.read_bytes()))
    assert [run(), run()] == [[b"2", b"0"], [b"2", b"1"]]


FIRST_ANSWER = """
import numpy as np, sys
from scipy.optimize import LinearConstraint
from convexlab.simplex import solve_qp
for rows in (None, LinearConstraint([[1, 1, 0]], ub=0.5)):
    result = solve_qp(np.diag([1.0, 2, 4]), [0, 0, 0], [1, 0, 0], weight=0, constraints=rows)
    print(result.success, *result.x)
"""


def test_a_small_problem_waits_for_no_compiler(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "CONVEXLAB_COMPILE": ""}
    done = subprocess.run(
        [sys.executable, "-c", FIRST_ANSWER], env=environment, capture_output=True, text=True
    )
    assert (done.stderr, list(tmp_path.rglob("*.nbc"))) == ("", [])
    free, limited = (
        [float(word) for word in line.removeprefix("True").split()]
        for line in done.stdout.splitlines()
    )
    assert (free, limited) == (
        pytest.approx([4 / 7, 2 / 7, 1 / 7]),
        pytest.approx([1 / 3, 1 / 6, 1 / 2]),
    )


@pytest.mark.parametrize(
    ("small", "setting", "compiles", "says_so"),
    [(True, "", False, False), (False, "", True, True), (True, "always", True, False)],
)
def test_a_wait_says_what_it_is_for(tmp_path, small, setting, compiles, says_so):
    (tmp_path / "kernels.py").write_text(f"{IMPORT}@compiled\ndef outer(x): return x + 1\n")
    program = (
        "from convexlab.core.compiled import without_waiting; from kernels import outer\n"
        f"with without_waiting({small}): print(outer(1), bool(outer.signatures))"
    )
    environment = os.environ | {"CONVEXLAB_COMPILE": setting}
    done = subprocess.run(
        [sys.executable, "-c", program],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert (done.stdout, "is compiling" in done.stderr) == (f"2 {compiles}\n", says_so)


def test_threads_share_the_time_that_plain_python_may_take(tmp_path):
    (tmp_path / "kernels.py").write_text(f"{IMPORT}@compiled\ndef outer(x): return x + 1\n")
    program = """
import itertools, threading, types
from convexlab.core import compiled
from kernels import outer

compiled.time = types.SimpleNamespace(perf_counter=itertools.count().__next__)  # 1 s a call

def request():
    with compiled.without_waiting(is_small=True):
        outer(1)

for _ in range(3):
    thread = threading.Thread(target=request)
    thread.start()
    thread.join()
    print(bool(outer.signatures))
"""
    environment = os.environ | {"CONVEXLAB_COMPILE": ""}
    output = subprocess.check_output(
        [sys.executable, "-c", program], cwd=tmp_path, env=environment, text=True
    )
    assert output.split() == ["False", "False", "True"]


def test_every_solver_gives_its_answer_with_numba_switched_off(root):
    program = (
        "import json; from release import calls\n"
        "print(json.dumps({name: calls.described(call()) for name, call in calls.CALLS.items()}))"
    )
    output = subprocess.check_output(
        [sys.executable, "-W", "error::RuntimeWarning", "-c", program],
        cwd=root / "tests",
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
    )
    for name, plain in json.loads(output).items():
        expected = calls.CALLS[name]()
        assert plain["success"] == expected.success, name
        assert plain["x"] == pytest.approx(expected.x, abs=1e-6), name
