"""A Numba whose internals have changed costs speed, and never an import or an answer."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

# Each change is made after Numba's own modules are loaded, so that Numba itself still works.
PREAMBLE = """
import sys
import numba
from numba.core import caching, cpu, dispatcher

numba.njit(lambda: 0)()

def fail(*arguments, **keywords):
    raise TypeError("this is not how it works any more")
"""
CHANGES = {
    "the cache's module is gone": "sys.modules['numba.core.caching'] = None",
    "the cache is built otherwise": "caching.FunctionCache.__init__ = fail",
    "the cache loads otherwise": "caching.FunctionCache.load_overload = fail",
    "the cache saves otherwise": "caching.FunctionCache.save_overload = fail",
    "the cache ignores our entries": (
        "caching.FunctionCache._cache_file = property("
        "lambda self: self.own, lambda self, value: vars(self).setdefault('own', value))"
    ),
    "the options' class is gone": "del cpu.CPUTargetOptions",
    "the hook cannot be set": (
        "method = dispatcher.Dispatcher._compile_for_args\n"
        "dispatcher.Dispatcher._compile_for_args = property(lambda self: method.__get__(self))"
    ),
}
CALL = """
from convexlab.core.compiled import without_waiting
from kernels.caller import outer
with without_waiting(is_small=True):
    print(outer(1))
print(outer(2))
"""
IMPORT = "from convexlab.core.compiled import compiled\n"


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_answers_stay_right_and_follow_the_source(change, tmp_path):
    package = tmp_path / "kernels"
    package.mkdir()
    (package / "caller.py").write_text(
        f"{IMPORT}from kernels.callee import inner\n@compiled\ndef outer(x): return inner(x)\n"
    )

    def answers(added):
        (package / "callee.py").write_text(f"{IMPORT}@compiled\ndef inner(x): return x + {added}\n")
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1", "CONVEXLAB_COMPILE": ""}
        command = [sys.executable, "-c", PREAMBLE + change + CALL]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    assert answers(added=1) == ["2", "3"]
    assert answers(added=5) == ["6", "7"]
