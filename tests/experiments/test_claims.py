"""Every rule can pass and can fail: each is given a sound table, and then a broken one."""

import copy
import importlib

import numpy as np
import pytest
import yaml
from snakemake.utils import update_config

from convexlab.experiments.barzilai_borwein.tables import BLENDS, MIXED_DELAYS, MIXED_POWERS
from convexlab.experiments.fixed_point import iterations as section_2
from convexlab.experiments.frank_wolfe.analysis import medians, wins
from convexlab.experiments.simplex import stalls
from convexlab.experiments.splitting.analysis import kernel_ratios
from convexlab.pipeline.config import default_config
from convexlab.report.run import Run, published_numbers
from convexlab.report.verdicts import judged

pytestmark = pytest.mark.workflow


class EditedRun(Run):
    """Its paper may be made to print whatever the run gave before it was broken."""

    echoed = None

    def compared(self, compare, *options):
        rows = judged(published_numbers(self.name), compare(self, *options))
        if self.echoed is None:
            return rows
        middles = self.echoed.setdefault(options, (rows["low"] + rows["high"]) / 2)
        return judged(published_numbers(self.name).assign(value=middles), compare(self, *options))


def put(table, where=None, **values):
    """An edit that sets columns, to a value or to a function of the table, in the chosen rows."""

    def edit(run):
        frame = run[table]
        rows = frame.eval(where) if where else np.ones(len(frame), bool)
        assert rows.any(), where
        for column, value in values.items():
            frame[column] = np.where(
                rows, value(frame) if callable(value) else value, frame[column]
            )

    return edit


def times(table, column, factor, where=None):
    return put(table, where, **{column: lambda frame: factor * frame[column]})


def setting(**values):
    return lambda run: run.settings.update(values)


def echo(run):
    run.echoed = {}


def among(methods):
    return f"method in {[method.label for method in methods]}"


def stall(suspect):
    slow = put("suspects", f"suspect == {suspect!r}", coarse=50, fine=5000, reached=True)
    return [setting(max_iter=20_000), slow], [put("suspects", coarse=4000)]


def mixes(methods, sound, broken):
    """Every other method takes 1,000 steps."""
    even = put("iterations", iterations=1000)
    return [even, put("iterations", among(methods), iterations=sound)], [
        put("iterations", among(methods), iterations=broken)
    ]


def falls(problem, method):
    rows = f"problem == {problem!r} and method == {method!r}"
    falling = put("iterations", error=lambda frame: 1 / frame["iteration"] ** 2)
    return [falling], [put("iterations", rows, error=0.5)]


def capped(method):
    return [put("race", reached=True)], [put("race", f"method == {method!r}", reached=False)]


def leading(table, sound, broken, **values):
    return [put(table, seconds=1.0, peer_seconds=sound, **values)], [
        put(table, peer_seconds=broken)
    ]


def near_the_process(table):
    return [put(table, regret=1.0)], [put(table, "method == 'local quadratic'", regret=1.6)]


SPECTRAL, UNTUNED = "solver == 'spectral gradient'", "method == 'minimize_composite'"
SLOW_RIVALS = [put("smooth", seconds=4.0), put("smooth", SPECTRAL, seconds=1.0)]
EXPERIMENT_2 = setting(matching={"size": 100, "tolerance": 0.001})
GAINS = [put("folds", accuracy=80.0), put("folds", "method == 'closed-form'", accuracy=70.0)]
KERNELS = [
    put("kernel_race", reached=True, iterations=10),
    put("kernel_race", "method == 'NPCPM Euclidean'", iterations=20),
]
LOCAL = "method == 'local regression'"
REGRETS = [
    put("regret", regret=1.0),
    put("regret", LOCAL, regret=lambda frame: 1e-3 / frame["level"]),
]
OURS = "solver == 'solve_qp'"

# By claim: the edits that make the quick run's tables sound, and those that then break them.
CASES = {
    "simplex": {
        "counts": ([echo], [times("draws", "iterations", 3), times("draws", "accepted", 3)]),
        "matches": ([EXPERIMENT_2, echo], [put("matching_draws", matches=1000)]),
        "at_the_centre": ([], [put("matching_draws", iterations=20)]),
        "beats_a_qp_solver": (
            [put("runs", "rule == 'qp'", seconds=lambda frame: frame["n"] ** 4.0)],
            [put("runs", "rule == 'qp'", seconds=1e-9)],
        ),
        "stalls_tenfold": (
            [put("draws", "draw == 0", iterations=5000)],
            [put("draws", iterations=100)],
        ),
        "stalls": (
            [setting(max_iter=20_000), put("draws", "draw == 0", iterations=5000)],
            [put("draws", iterations=2000)],
        ),
        "theorem_1": ([], [times("tight", "error", 1.2)]),
        "theorem_2": ([put("cycle", x1=0.5)], [put("cycle", "iteration % 2 == 0", x1=0.51)]),
        "repaired": ([], [put("cycle", "steps == 'step 1/L'", x1=0.51)]),
        "long_step": stall(stalls.STEP),
        "no_logarithms": stall(stalls.NO_LOGS),
        "rounding": stall(stalls.SINGLE_PRECISION),
        "low_reference": stall(stalls.REFERENCE),
        "subproblem": ([], [put("subproblem", "draw == 0", excess=1e-5)]),
    },
    "barzilai_borwein": {
        "tables": ([echo], [times("iterations", "iterations", 1.3)]),
        "mixed_delays": mixes(MIXED_DELAYS, 1050, 1150),
        "mixed_delays_against_the_faster": mixes(MIXED_DELAYS, 1050, 1150),
        "mixed_powers": mixes(MIXED_POWERS, 1050, 950),
        "blends": mixes(BLENDS, 950, 1000),
        "blends_on_average": mixes(BLENDS, 950, 1050),
        "theorem_1": ([], [put("varying", "draw == 0", converged=False)]),
        "lemma_2": ([], [put("varying", "spectrum == 'uniform'", least_component=1e-6)]),
        "random_delays": ([], [times("varying", "iterations", 2, "schedule == 'a random delay'")]),
        "faster_at_scale": (
            SLOW_RIVALS,
            [put("smooth", "bounded and solver == 'L-BFGS-B'", seconds=2.0)],
        ),
        "as_fast_on_logistic": (SLOW_RIVALS, [put("smooth", SPECTRAL, reached=False)]),
        "adaptive_wins": ([], [times("choice", "iterations", 3, "rule == 'adaptive'")]),
        "bracket": ([], [times("theory", "curvature", 1.01)]),
        "lemma_1": ([], [times("varying", "first_factor", 1.01)]),
    },
    "gradient_benchmark": {
        "nearly_as_robust": ([], [put("cutest", f"{SPECTRAL} and index % 2 == 0", solved=False)]),
        "adaptive_on_matrices": (
            [put("matrices", problem="real"), put("matrices", "rule == 'adaptive'", iterations=9)],
            [put("matrices", "rule == 'adaptive'", iterations=9999)],
        ),
    },
    "fixed_point": {
        "accuracies": ([echo], [times("folds", "accuracy", 0.8)]),
        "beats_the_closed_form": (GAINS, [put("folds", accuracy=80.0)]),
        "beats_on_all_folds": (
            GAINS,
            [
                put(
                    "folds",
                    "fold == 0 and method != 'vote' and method != 'closed-form'",
                    accuracy=5.0,
                )
            ],
        ),
        "constant_steps": ([], [put("theory", error=lambda frame: frame["step"] ** 0.3)]),
        "diminishing_steps": ([], [put("theory", error=lambda frame: frame["iteration"] ** -0.3)]),
        "krasnoselskii_mann": falls(section_2.LEVEL_SETS, section_2.MANN),
        "halpern": falls(section_2.REFLECTION, section_2.UNEVEN),
        "halpern_repaired": falls(section_2.REFLECTION, section_2.HALPERN),
        "hybrid_descent": falls(section_2.LEVEL_SETS, section_2.HYBRID),
        "example_2_2": falls(section_2.ENSEMBLE, section_2.INCREMENTAL),
        "t1_controls_sparsity": ([], [put("bounds", kept=5)]),
        "bounds_hardly_matter": (
            [put("bounds", accuracy=90.0)],
            [put("bounds", "level == 4", accuracy=88.0)],
        ),
        "sparse_solutions": ([put("folds", accuracy=90.0, kept=3)], [put("folds", kept=15)]),
    },
    "splitting": {
        "some_kernel": (
            [put("race", reached=True)],
            [put("race", "problem == 'lasso'", reached=False)],
        ),
        "euclidean": capped("NPCPM Euclidean"),
        "entropy": capped("NPCPM entropy"),
        "fermi_dirac": capped("NPCPM Fermi-Dirac"),
        "entropy_on_z": capped("NPCPM entropy on z"),
        "monotone_distance": ([], [put("distances", "errors == 'exact'", excess=1e-8)]),
        "kernels_win": (KERNELS, [put("kernel_race", "iterations == 10", reached=False)]),
        "entropy_wins_on_a_simplex": (
            KERNELS,
            [put("kernel_race", "iterations == 10", iterations=30)],
        ),
        "as_fast_untuned": (
            [put("untuned", seconds=2.0), put("untuned", UNTUNED, seconds=1.0)],
            [put("untuned", f"{UNTUNED} and problem == 'lasso'", seconds=np.nan)],
        ),
        "solves_unscaled_data": ([], [put("untuned", "problem == 'NNLS, wine'", reached=False)]),
        "lemma_1": ([], [put("distances", "errors == '0.1'", lemma_1=1e-8)]),
        "lemma_2": (
            [put("distances", distance=lambda frame: 1 / frame["iteration"] ** 2)],
            [put("distances", distance=lambda frame: 2.0 + frame["iteration"] % 2)],
        ),
    },
    "frank_wolfe": {
        "proposition_1": ([], [times("tight", "error", 1.05)]),
        "proposition_2": (
            [put("proposition_2", "case == 'counterexample'", error=0.0)],
            [times("proposition_2", "error", 1.2)],
        ),
        "repaired": ([], [times("proposition_2", "error", 1.2)]),
        "regret_falls": (REGRETS, [put("regret", LOCAL, regret=0.5)]),
        "regret_beats_the_best_sample": (
            REGRETS,
            [put("regret", f"{LOCAL} and level == 20", regret=2.0)],
        ),
        "beats_fitted_models": (REGRETS, [put("regret", "method == 'quadratic fit'", regret=0.0)]),
        "quadratic_fits": near_the_process("regret"),
        "on_later_landscapes": near_the_process("later_landscapes"),
        "converges_linearly": (
            [],
            [put("step_curves", error=lambda frame: frame["iteration"] ** -2.0)],
        ),
        "as_fast_as_copt": (
            [put("steps", seconds=2.0), put("steps", "method == 'pairwise'", seconds=1.0)],
            [put("steps", "method == 'pairwise' and domain == 'simplex'", seconds=3.0)],
        ),
        "other_domains": ([], [put("domains", f"{LOCAL} and domain == 'simplex'", regret=1.0)]),
    },
    "speed": {
        "accurate": (
            [put("race", OURS, status="solved")],
            [put("race", f"{OURS} and n == 15", status="inaccurate")],
        ),
        "fastest": (
            [put("race", status="solved", seconds=1e-2), put("race", OURS, seconds=1e-3)],
            [put("race", "solver == 'DAQP' and n == 15", seconds=1e-4)],
        ),
        "ahead_with_limits": leading("cases", 16, 14, n=2000),
        "ahead_when_ill_conditioned": leading("cases", 11, 9, n=1000, case="interior 1e8"),
        "backtest": (
            leading("portfolios", 11, 9, difference=1e-6)[0],
            [put("portfolios", difference=1e-4)],
        ),
    },
    "portfolio": {
        "cuts_turnover": ([], [put("backtest", turnover=0.5)]),
        "certified": ([], [put("checks", "cost == 0", objective_difference=-1e-6)]),
    },
    "estimator": {
        "few_members": (
            [put("pruning", accuracy=90.0, kept=2)],
            [put("pruning", "method == 'exact'", accuracy=89.0)],
        ),
        "beats_other_subsets": (
            [put("pruning", "method == 'exact'", accuracy=101.0)],
            [put("pruning", "method == 'greedy'", accuracy=102.0)],
        ),
        "predicts_faster": (
            [put("prediction", "predictor == 'estimator'", seconds=1e-9)],
            [put("prediction", seconds=1.0)],
        ),
    },
}


def claims_of(chapter):
    claims = importlib.import_module(f"convexlab.experiments.{chapter}.claims").CLAIMS
    return {each.name: each for claim in claims for each in (claim, claim.first_form) if each}


@pytest.fixture
def quick(finished, root):
    config = copy.deepcopy(default_config())
    update_config(config, yaml.safe_load((root / "workflow/quick.yaml").read_text()))
    return lambda chapter: EditedRun(chapter, {"seed": 0, **config[chapter]}, finished.results)


def test_every_rule_has_a_case(quick, root):
    assert set(CASES) == {path.parent.name for path in root.glob("src/**/experiments/*/claims.py")}
    for chapter, cases in CASES.items():
        for name in claims_of(chapter).keys() - cases.keys():
            claim = claims_of(chapter)[name]
            assert claim.rule == "None can be applied."
            assert claim.judge(quick(chapter)).verdict == "not comparable"


@pytest.mark.parametrize(("chapter", "name"), [(c, name) for c in CASES for name in CASES[c]])
def test_a_rule_passes_a_sound_table_and_fails_a_broken_one(chapter, name, quick):
    run, claim = quick(chapter), claims_of(chapter)[name]
    for edits, expected in zip(
        CASES[chapter][name], ({"held"}, {"did not hold", "not reproduced"}), strict=True
    ):
        for edit in edits:
            edit(run)
        assert {outcome.verdict for outcome in claim.outcomes(run)} <= expected


def test_a_solver_that_stops_short_fails_its_rule(quick, monkeypatch):
    """These steps have a finite sum."""
    solve, run = section_2.solvers.hybrid_steepest_descent, quick("fixed_point")
    monkeypatch.setattr(
        section_2.solvers,
        "hybrid_steepest_descent",
        lambda *given, **options: solve(*given, **options, step=lambda n: 0.1 / (n + 1) ** 2),
    )
    claim = claims_of("fixed_point")["hybrid_descent"]
    assert claim.judge(run).verdict == "held"
    run._tables["iterations"] = section_2.classical_runs(0, 300)
    assert claim.judge(run).verdict == "not reproduced"


def test_a_capped_run_enters_no_ratio(quick):
    run = quick("splitting")
    put("race", reached=True)(run)
    put("race", "method == 'NPCPM entropy'", reached=False)(run)
    ratios = kernel_ratios(run["race"])
    assert (ratios.isna() == (ratios.index.get_level_values("method") == "NPCPM entropy")).all()


def test_the_base_case_counts_once(quick):
    run = quick("frank_wolfe")
    assert len(wins(run)) == len(medians(run).drop_duplicates()) < len(medians(run))
