"""Runs repeat exactly, redo only what changed, and survive faults."""

import subprocess
import time

import nbformat
import psutil
import pytest

from convexlab.pipeline.results import read_result
from convexlab.pipeline.verify import differences

pytestmark = pytest.mark.workflow

REPORT = {"compare", "chapter", "report"}
BB = {"barzilai_borwein_tables", "barzilai_borwein_speed", "barzilai_borwein_beyond"}
FIXED_POINT = {"fixed_point_votes", "fixed_point_table", "fixed_point_studies"}
TABLES_NOTEBOOK = "notebooks/barzilai_borwein_tables.ipynb"


def append_cell(path, code):
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(code))
    nbformat.write(notebook, path)


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


def test_nothing_changed_means_nothing_runs(checkout):
    assert checkout.planned() == set()


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("src/convexlab/barzilai_borwein/_step_rule.py", BB | REPORT),
        (
            "src/convexlab/frank_wolfe/hull.py",
            {"frank_wolfe_regret", "frank_wolfe_speed", "frank_wolfe_steps", "chapter", "report"},
        ),
        (TABLES_NOTEBOOK, {"barzilai_borwein_tables"} | REPORT),
        ("src/convexlab/experiments/simplex/chapter.html", {"chapter", "report"}),
        ("src/convexlab/experiments/simplex/exhibits.py", {"chapter", "report"}),
        ("src/convexlab/experiments/estimator/claims.py", {"chapter", "report"}),
        ("src/convexlab/experiments/fixed_point/comparison.py", REPORT),
        ("src/convexlab/report/plots.py", {"chapter", "report"}),
    ],
)
def test_an_edit_reruns_its_own_paper_only(checkout, file, expected):
    with (checkout.folder / file).open("a") as edited:
        edited.write("\n")
    assert checkout.planned() == expected


def test_a_setting_reruns_its_own_paper_only(checkout):
    (checkout.folder / "mine.yaml").write_text("fixed_point: {members: 16}")
    assert checkout.planned(configs=["mine.yaml"]) == FIXED_POINT | REPORT


def test_two_settings_that_exchange_their_values_count_as_changed(checkout):
    """The quick run has three folds and two repeats."""
    (checkout.folder / "mine.yaml").write_text("fixed_point: {folds: 2, repeats: 3}")
    assert checkout.planned(configs=["mine.yaml"]) >= FIXED_POINT


def test_forbidding_stand_ins_refetches_and_fails_clearly(checkout):
    code, output = checkout.attempt("--config", "allow_stand_ins=false")
    assert code != 0
    assert "downloads are off, and allow_stand_ins is false" in output
    assert "Traceback" not in output


def test_the_documented_command_swaps_in_the_real_files(checkout, mirror):
    output = checkout.run(
        "fixed_point_table", "--forcerun", "fetch_data", "--config", f"data_mirror={mirror}"
    )
    assert "ionosphere: the LIBSVM file, verified, from the mirror" in output
    assert read_result(checkout.results, "fixed_point/datasets")["features"].tolist() == [34, 4]


def test_a_typo_stops_the_run_before_any_job(checkout):
    code, output = checkout.attempt("--config", "simplex={sizs: [30]}")
    assert code != 0
    assert "simplex.sizs: unknown key; did you mean 'sizes'?" in output
    assert "Building DAG" not in output


def test_adding_a_size_or_a_data_set_changes_no_other_draw(checkout, finished, root):
    seeds = (root / "examples/seeds.csv").read_text()
    (checkout.folder / "my seeds.csv").write_text(seeds.replace("variety", "<i>{name}$"))
    (checkout.folder / "mine.yaml").write_text(
        "barzilai_borwein: {sizes: [50, 100]}\nown_datasets: {seeds: {path: my seeds.csv}}"
    )
    checkout.run("fixed_point", "barzilai_borwein_tables", configs=["mine.yaml"])

    added_rows = {
        "barzilai_borwein/iterations": "problem.str.startswith('n=50')",
        "fixed_point/folds": "dataset == 'seeds'",
    }
    for table, added in added_rows.items():
        before = read_result(finished.results, table).drop(columns="seconds", errors="ignore")
        after = read_result(checkout.results, table).drop(columns="seconds", errors="ignore")
        assert len(after) > len(before)
        assert after.query(f"not ({added})").reset_index(drop=True).equals(before)

    # The name of the target column reaches the report as text.
    chapter = (checkout.reports / "fixed_point/chapter.json").read_text()
    assert "took &#39;&lt;i&gt;{name}$&#39; as the target" in chapter


def test_a_failing_notebook_shows_its_error_and_stays_readable(checkout):
    append_cell(checkout.folder / TABLES_NOTEBOOK, "raise ArithmeticError('the real cause')")
    code, output = checkout.attempt("barzilai_borwein_tables")
    assert code != 0
    assert "failed with ArithmeticError: the real cause" in output
    assert not (checkout.results / "barzilai_borwein/iterations.csv").exists()
    kept = nbformat.read(checkout.folder / "runs/quick/logs/barzilai_borwein_tables.ipynb", 4)
    assert "the real cause" in kept.cells[-1].outputs[0].traceback[-1]


def test_a_killed_run_leaves_no_kernel_and_resumes_to_the_same_results(checkout, finished):
    append_cell(
        checkout.folder / TABLES_NOTEBOOK,
        "import os, pathlib, time\n"
        "if not os.path.exists('kernel.pid'):\n"
        "    os.truncate(f'{results}/barzilai_borwein/iterations.csv', 100)\n"
        "    pathlib.Path('kernel.pid').write_text(str(os.getpid()))\n"
        "    time.sleep(600)",
    )
    pid_file = checkout.folder / "kernel.pid"
    with subprocess.Popen(**checkout.command("barzilai_borwein_tables")) as snakemake:
        try:
            wait_for(lambda: pid_file.exists() and pid_file.read_text())
            started = psutil.Process(snakemake.pid).children(recursive=True)
        finally:
            snakemake.kill()
    assert int(pid_file.read_text()) in [process.pid for process in started]

    def alive(process):
        return process.info["status"] != psutil.STATUS_ZOMBIE and process in started

    wait_for(lambda: not any(map(alive, psutil.process_iter(["status"]))))
    checkout.run("--unlock")
    checkout.run("barzilai_borwein_tables", "--rerun-incomplete")
    assert list(differences(finished.results, checkout.results)) == []


def test_one_core_and_a_warm_cache_give_the_numbers_of_eight_and_a_cold_one(checkout, finished):
    shared = ["simplex_draws", "fixed_point_studies", "splitting_kernels", "frank_wolfe_regret"]
    output = checkout.run(*shared, "portfolio_backtest", "--force")
    assert all(f"(Rule: {rule})" in output for rule in shared)
    assert list(differences(finished.results, checkout.results)) == []
