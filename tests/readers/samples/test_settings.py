"""Telling the settings of a log from its outcomes, and from what is derived from them."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from convexlab.readers.reading import DataError, ReadOptions, SampleRoles
from convexlab.readers.samples.measurements import read_measurements

CORNERS = list(product([-1, 1], repeat=2))
COMPOSITE = np.array([*CORNERS, *1.414 * np.eye(2), *-1.414 * np.eye(2), *np.zeros((5, 2))])
GRID = np.array(2 * list(product([-1, 0, 1], repeat=2)), float)


def noise(rows, seed=1):
    return np.random.default_rng(seed).normal(size=rows)


def bowl(codes):
    return ((np.asarray(codes) - 0.2) ** 2).sum(axis=-1)


def runs_at(codes):
    """Return two settings in their own units, and the response y."""
    heat = 120 + 10 * codes[:, 0]
    mins = 40 + 8 * codes[:, 1]
    y = bowl(codes) + noise(len(codes), seed=0) / 20
    return pd.DataFrame({"mins": mins, "heat": heat, "y": y}).round(3)


def draws(rows, columns=2):
    return np.random.default_rng(rows).uniform(-1, 1, (rows, columns))


@pytest.fixture
def settings_of(write):
    def settings_of(table, notify=print):
        found = read_measurements(write(table), SampleRoles("y"), ReadOptions(), notify)
        return list(found.settings)

    return settings_of


DESIGNS = {"composite": COMPOSITE, "grid": GRID, "random": draws(30)}
DERIVED = {
    "coded": lambda runs: ((runs.heat - 120) / 10).round(2),
    "standard score": lambda runs: stats.zscore(runs.mins).round(3),
    "from 0 to 1": lambda runs: ((runs.mins - runs.mins.min()) / np.ptp(runs.mins)).round(3),
    "logarithm": lambda runs: np.log10(runs.mins / 50).round(4),
    "total": lambda runs: runs.heat + runs.mins,
    "product": lambda runs: (runs.heat * runs.mins).round(1),
    "ratio": lambda runs: (runs.heat / runs.mins).round(3),
    "coded square": lambda runs: ((runs.heat - 120) / 10) ** 2,
    "interaction": lambda runs: (runs.heat - 120) * (runs.mins - 40) / 80,
}


@pytest.mark.parametrize("design", ["composite", "random"])
@pytest.mark.parametrize("kind", DERIVED)
def test_a_derived_column_is_not_free_to_move_even_if_it_comes_first(kind, design, settings_of):
    runs = runs_at(DESIGNS[design])
    runs.insert(0, "extra", DERIVED[kind](runs))
    notes = []
    assert settings_of(runs, notes.append) == ["mins", "heat"]
    assert "'extra': fixed by other columns" in " ".join(notes)


@pytest.mark.parametrize(
    "labels",
    [
        np.array(["low", "mid", "high"])[GRID[:, 0].astype(int) + 1],
        GRID[:, 0] + 2,
        ["".join("-0+"[int(code) + 1] for code in run) + "p" for run in GRID],
        np.array(["centre", "edge", "corner"])[np.abs(GRID).sum(axis=1).astype(int)],
        np.array([0, -1, 1])[np.abs(GRID).sum(axis=1).astype(int)],
    ],
    ids=["words", "numbers", "patterns", "point types", "codes of point types"],
)
def test_labels_of_levels_and_of_runs_are_no_settings(labels, settings_of):
    runs = runs_at(GRID)
    runs.insert(0, "A", labels)
    assert settings_of(runs) == ["mins", "heat"]


def test_a_number_that_may_describe_a_category_is_asked_about(settings_of):
    runs = runs_at(GRID)
    runs["heat"] = runs.heat.map({110: 56.1, 120: 78.4, 130: 189.0})
    runs.insert(0, "solvent", runs.heat.map({56.1: "acetone", 78.4: "ethanol", 189.0: "DMSO"}))
    with pytest.raises(DataError, match="'solvent' changes only together with 'heat'"):
        settings_of(runs)


def test_a_rate_over_decades_is_kept_rather_than_its_logarithm(settings_of):
    runs = runs_at(draws(30))
    exponents = (2 * draws(30, 3)[:, 2] - 3).round(2)
    runs = runs.assign(rate=10**exponents, exponent=exponents)
    assert settings_of(runs[["rate", "exponent", "heat", "y"]]) == ["rate", "heat"]


def test_a_count_that_may_be_a_code_is_asked_about(settings_of):
    runs = runs_at(GRID)
    runs.insert(0, "layers", GRID[:, 0] + 2)
    with pytest.raises(DataError, match="'layers' changes only together with 'heat'"):
        settings_of(runs)


def test_a_mixture_in_two_codes_keeps_its_real_shares(settings_of):
    pseudo = pd.DataFrame(np.random.default_rng(0).dirichlet(np.ones(3), 20), columns=list("ABC"))
    real = (0.1 + 0.7 * pseudo).set_axis(["oil", "wax", "salt"], axis=1)
    assert settings_of(pseudo.join(real).assign(y=noise(20)).round(3)) == ["oil", "wax", "salt"]


OUTCOMES = {
    "another metric": lambda runs: 3 - runs.y + noise(len(runs)) / 20,
    "a second response": lambda runs: (runs.heat - 115) ** 2 + 9 * runs.mins + noise(len(runs)),
    "a run time": lambda runs: runs.mins * np.exp(noise(len(runs)) / 50),
}


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("kind", OUTCOMES)
def test_an_outcome_is_left_out_after_the_target_and_never_kept_before(kind, design, settings_of):
    runs = runs_at(DESIGNS[design])
    runs["other"] = OUTCOMES[kind](runs).round(3)
    assert settings_of(runs) == ["mins", "heat"]
    try:
        verdict = ",".join(settings_of(runs[["mins", "heat", "other", "y"]]))
    except DataError as question:
        verdict = str(question).rpartition("--settings ")[2]
    assert verdict == "mins,heat"


@pytest.mark.parametrize("lost", [[], [1], [4]])
def test_what_differs_between_replicates_is_an_outcome_though_nothing_explains_it(
    lost, settings_of
):
    runs = runs_at(COMPOSITE).assign(colour=noise(13)).drop(lost)
    assert settings_of(runs) == ["mins", "heat"]


def test_residuals_are_asked_about(settings_of):
    runs = runs_at(draws(30))
    plane = np.column_stack([np.ones(30), runs.mins, runs.heat])
    runs.insert(2, "e", runs.y - plane @ np.linalg.lstsq(plane, runs.y)[0])
    with pytest.raises(DataError, match=r"'e' .* --settings mins,heat$"):
        settings_of(runs)


@pytest.mark.parametrize(
    "extra", [np.repeat([0, 1], 9), np.repeat(["Mon", "Tue"], 9)], ids=["seed", "block"]
)
def test_guessed_settings_are_named_in_a_caution(extra, settings_of):
    notes = []
    settings_of(runs_at(GRID).assign(extra=extra), notes.append)
    assert "took 'mins', 'heat', 'extra' for settings" in notes[-1]
    assert "--settings" in notes[-1]


def test_a_column_after_the_target_that_looks_drawn_gets_a_caution(settings_of):
    notes = []
    assert settings_of(runs_at(draws(30))[["mins", "y", "heat"]], notes.append) == ["mins", "heat"]
    assert "took 'mins', 'heat' for settings" in " ".join(notes)


def test_settings_that_were_named_need_no_caution(write):
    notes = []
    log = write(runs_at(GRID))
    read_measurements(log, SampleRoles("y"), ReadOptions(), notes.append, ["mins,heat"])
    assert notes == []


@pytest.mark.parametrize("name", ["config_id", "param_count", "hp_ratio"])
def test_one_name_with_the_prefix_of_a_search_tool_does_not_displace_the_settings(
    name, settings_of
):
    runs = runs_at(GRID)
    runs.insert(0, name, np.repeat([3, 7], 9))
    assert settings_of(runs)[-2:] == ["mins", "heat"]


def test_a_factor_is_no_formula_of_the_outcomes_that_it_causes(settings_of):
    runs = pd.DataFrame(
        product([1, 2, 4, 8], [32, 64, 128], [0, 1]), columns=["ways", "line", "on"]
    )
    runs["bytes"] = runs.line * np.sqrt(runs.ways + 1)
    runs["y"] = noise(len(runs))
    assert settings_of(runs[["ways", "line", "on", "y", "bytes"]]) == ["ways", "line", "on"]


def test_a_question_recommends_the_factors_and_no_outcome_with_few_values(settings_of):
    levels = product([32, 64, 128], [1, 2, 4, 8], range(4))
    runs = pd.DataFrame(levels, columns=["line", "ways", "banks"])
    runs["misses"] = (9000 / runs.line + 300 / runs.ways**2).round()
    runs["stalls"] = np.exp(2 * noise(len(runs)))
    with pytest.raises(DataError, match=r"--settings line,ways,banks$"):
        settings_of(runs.assign(y=noise(len(runs), seed=2)))


def test_a_setting_that_ranks_the_runs_as_the_target_does_is_asked_about(settings_of):
    runs = pd.DataFrame({"temp": np.geomspace(20, 90, 12).round(1), "pH": 7 + draws(12)[:, 0] / 2})
    runs["y"] = 0.8 * runs.temp + runs.pH + noise(12) / 10
    with pytest.raises(DataError, match="'temp' ranks the runs as the target does"):
        settings_of(runs)


@pytest.mark.parametrize(("name", "place"), [("place", 3), ("score", 2)])
def test_a_rank_is_left_out_if_its_place_or_its_name_agrees(name, place, settings_of):
    runs = runs_at(draws(30))
    runs.insert(place, name, runs.y.rank() / 7)
    assert settings_of(runs) == ["mins", "heat"]


def test_a_run_time_is_an_outcome_unless_it_has_the_levels_and_the_place_of_a_factor(settings_of):
    runs = runs_at(GRID)
    runs.insert(0, "runtime", np.exp(noise(18)))
    assert settings_of(runs) == ["mins", "heat"]
    runs["runtime"] = np.repeat([10, 20], 9)
    assert settings_of(runs[["mins", "heat", "y", "runtime"]]) == ["mins", "heat"]
    with pytest.raises(DataError, match="'runtime' is named like an outcome, but has 2 levels"):
        settings_of(runs)


def test_a_marked_setting_is_never_left_out_unasked(settings_of):
    runs = runs_at(GRID).rename(columns={"mins": "param_mins", "heat": "param_heat"})
    runs["param_oven"] = runs.param_heat.map({110: "gas", 120: "wood", 130: "coal"})
    assert settings_of(runs) == ["param_mins", "param_heat", "param_oven"]
    with pytest.raises(DataError, match="'param_hours' follows from other settings"):
        settings_of(runs.assign(param_hours=runs.param_mins / 60))


def simplex_search():
    visited = []
    start = np.array([-0.9, 0.8, -0.5])
    options = {"maxfev": 60, "initial_simplex": [start, *start + np.eye(3) / 4]}
    optimize.minimize(
        lambda x: visited.append(x.copy()) or bowl(x), start, method="Nelder-Mead", options=options
    )
    return np.array(visited)


def narrowing_search():
    spread = np.geomspace(1, 0.05, 60)[:, None]
    return 0.2 + spread * draws(60, 3)


ONLY_SETTINGS = {
    "a random search": draws(40, 5),
    "a few random runs": draws(8, 3),
    "a Latin hypercube": stats.qmc.LatinHypercube(4, seed=0).random(20),
    "a simplex search": simplex_search(),
    "a narrowing search": narrowing_search(),
    "a mixture": np.random.default_rng(0).dirichlet(np.ones(4), 25),
    "a mixture of two": np.column_stack([np.linspace(0, 1, 11), np.linspace(1, 0, 11)]),
    "a fractional factorial": [(a, b, c, a * b, a * c) for a, b, c in product([-1, 1], repeat=3)],
    "one factor at a time": np.vstack([step * np.eye(3) for step in (-2, -1, 0, 1, 2)]),
    "three seeds for each draw": np.repeat(draws(7, 4), 3, axis=0),
    "draws at each point of a grid": np.column_stack([np.repeat(CORNERS, 8, axis=0), draws(32, 1)]),
}


@pytest.mark.parametrize("design", ONLY_SETTINGS)
def test_a_log_of_nothing_but_settings_keeps_them_all(design, settings_of):
    runs = pd.DataFrame(ONLY_SETTINGS[design]).add_prefix("x").round(4)
    y = bowl(runs) + noise(len(runs)) / 20
    assert settings_of(runs.assign(y=y)) == list(runs)
