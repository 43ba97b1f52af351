"""The rules as a reader meets them: as text."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def rules_with_a_script():
    """Return the text of each rule that runs a script, by the rule's name."""
    text = "".join(path.read_text() for path in sorted(ROOT.glob("workflow/**/*.smk")))
    blocks = re.findall(r"^rule (\w+):\n((?: .*\n)+)", text, re.M)
    return {name: block for name, block in blocks if "script:" in block}


RULES = rules_with_a_script()


@pytest.mark.parametrize("name", RULES)
def test_a_rule_depends_on_the_imports_of_what_it_runs(name):
    script = re.search(r'script:\s+".*/(\w+\.py)"', RULES[name])[1]
    if script == "run_notebook.py":
        runs = re.search(r'notebook=(NOTEBOOKS / ".*")', RULES[name])[1]
    else:
        runs = f'SCRIPTS / "{script}"'
    assert f"code=imported_by({runs})" in RULES[name]


@pytest.mark.parametrize("name", RULES)
def test_a_rule_has_limits_for_a_cluster_and_is_alone_if_timed(name):
    rule = RULES[name]
    assert "mem_mb=" in rule
    assert "runtime=" in rule
    is_timed = "priority: PRIORITY_TIMED" in rule
    assert ("threads: ALL_CORES" in rule) == is_timed
    assert ('slurm_extra="--exclusive"' in rule) == is_timed


def test_a_search_for_a_result_finds_the_one_rule_that_makes_it():
    manual = (ROOT / "docs/results.md").read_text()
    results = re.findall(r"^\| `(\w+/\w+)` \|", manual, re.M)
    assert "simplex/runs" in results
    for result in results:
        makers = [name for name, rule in RULES.items() if f'"{result}.csv"' in rule]
        assert len(makers) == 1, result
        assert f'"{result}.json"' in RULES[makers[0]]
