import os
import subprocess
import sys

IMPORT = "from convexlab._core.compiled import compiled\n"
PROGRAM = "from kernels.caller import outer; print(outer(1), sum(outer.stats.cache_hits.values()))"


def test_an_edit_to_a_callee_in_another_file_is_never_missed(tmp_path):
    package = tmp_path / "kernels"
    package.mkdir()
    (package / "__init__.py").touch()
    (package / "caller.py").write_text(
        f"{IMPORT}from kernels.callee import inner\n@compiled\ndef outer(x): return inner(x)\n"
    )

    def run(added):
        (package / "callee.py").write_text(f"{IMPORT}@compiled\ndef inner(x): return x + {added}\n")
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
        return subprocess.check_output(
            [sys.executable, "-c", PROGRAM], cwd=tmp_path, env=environment, text=True
        ).split()

    assert run(1) == ["2", "0"]
    assert run(1) == ["2", "1"]  # from the cache
    assert run(5) == ["6", "0"]
