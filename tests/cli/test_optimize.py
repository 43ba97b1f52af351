"""What `convexlab optimize` advises, on responses whose truth is known."""

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def advise(json_of):
    """Optimise the column y of a table, and return the JSON and its rows by setting."""

    def advise(table, options=""):
        table.to_csv("made.csv", index=False)
        result = json_of(f"optimize made.csv --target y {options}")
        return result, {row["setting"]: row for row in result["rows"]}

    return advise


def draw_runs(rows, *names):
    """Return uniform settings from 0 to 1, and standard normal noise."""
    rng = np.random.default_rng(rows)
    settings = pd.DataFrame(rng.random((rows, len(names))), columns=names)
    return settings, rng.normal(size=rows)


def test_it_finds_the_peak_of_the_example(json_of):
    result = json_of("optimize runs.csv --target Yield --maximize")
    temperature, minutes, catalyst = (row["best"] for row in result["rows"])
    assert temperature == pytest.approx(186, abs=6)
    assert minutes == pytest.approx(27, abs=4)
    assert catalyst == pytest.approx(1.9, abs=0.3)
    assert not result["extrapolated"]


@pytest.mark.slow
def test_it_warns_beyond_the_data(run):
    finished = run("optimize", "runs.csv", "--target", "yield", "--bounds", "minutes=0:90")
    assert "outside the sampled region" in finished.output


@pytest.mark.slow
def test_a_sentinel_is_left_out_and_its_line_named(json_of):
    runs = pd.read_csv("runs.csv")
    runs.drop(3).to_csv("clean.csv", index=False)
    runs.iloc[3, -2] = 99999
    runs.to_csv("spoilt.csv", index=False)

    clean = json_of("optimize clean.csv --target yield --maximize")
    spoilt = json_of("optimize spoilt.csv --target yield --maximize")
    assert spoilt["rows"] == clean["rows"]
    assert any("line 5" in note and "far from all" in note for note in spoilt["notes"])


@pytest.mark.slow
def test_noise_gets_no_confident_answer(advise, run):
    runs, noise = draw_runs(40, "a", "b")
    result, rows = advise(runs.assign(y=noise))
    assert result["success"] is False
    assert result["estimate"] == pytest.approx(noise.mean())
    assert rows["a"]["plausible_low"] == runs.a.min()
    assert rows["a"]["plausible_high"] == runs.a.max()

    finished = run("optimize", "made.csv", "--target", "y", "--plot", "p.png")
    assert "The data cannot tell" in finished.output


@pytest.mark.slow
@pytest.mark.parametrize(
    "method", ["auto", "local", "quadratic", "gaussian-process", "frank-wolfe"]
)
def test_each_method_finds_the_bottom_of_a_bowl(method, advise):
    runs, noise = draw_runs(120, "a", "b")
    y = (runs.a - 0.3) ** 2 + (runs.b - 0.6) ** 2 + noise / 300
    result, rows = advise(runs.assign(y=y), f"--method {method} --plot p.png")
    assert result["method"] == ("quadratic" if method == "auto" else method)
    assert rows["a"]["best"] == pytest.approx(0.3, abs=0.04)
    assert rows["b"]["best"] == pytest.approx(0.6, abs=0.04)


def test_the_papers_method_searches_each_category_alone(advise):
    runs, noise = draw_runs(40, "a", "b")
    kinds = np.tile(["p", "q"], 20)
    y = np.where(kinds == "p", runs.a, -runs.a) + noise / 100
    _, rows = advise(runs.assign(kind=kinds, y=y), "--method frank-wolfe --bounds a=0.1:0.9")
    assert rows["kind"]["best"] == "q"
    assert rows["a"]["best"] == pytest.approx(0.9)


def test_a_shape_that_is_no_quadratic_gets_another_model(advise):
    runs, noise = draw_runs(100, "a", "idle")
    result, rows = advise(runs.assign(y=np.sin(9 * runs.a) + runs.a + noise / 50))
    assert result["explained"][result["method"]] > 0.95 > result["explained"]["quadratic"]
    assert rows["a"]["plausible_low"] < 0.5112 < rows["a"]["plausible_high"] < 0.56
    assert rows["idle"]["plausible_high"] - rows["idle"]["plausible_low"] > 0.3


def test_an_optimum_beyond_the_samples_comes_with_the_best_inside(advise):
    runs, noise = draw_runs(120, "a", "b")
    runs["y"] = (runs.a - 0.8) ** 2 + (runs.b - 0.8) ** 2 + noise / 1000
    result, rows = advise(runs[runs.a + runs.b < 1])
    assert result["extrapolated"] is True
    assert rows["a"]["best"] == pytest.approx(0.8, abs=0.03)

    inside = result["inside"]["setting"]
    assert 0.93 < inside["a"] + inside["b"] < 1
    assert inside["a"] == pytest.approx(0.5, abs=0.08)


def test_scales_are_told_from_the_values_unless_given(advise):
    runs, noise = draw_runs(60, "rate", "depth", "plain")
    runs["rate"] = 10 ** (-5 * runs.rate)
    runs["depth"] = (9 * runs.depth).round()
    runs["y"] = (np.log10(runs.rate) + 3) ** 2 + (runs.depth - 4.3) ** 2 + runs.plain + noise / 50

    _, rows = advise(runs)
    assert [row["scale"] for row in rows.values()] == ["log", "integer", "linear"]
    assert rows["rate"]["best"] == pytest.approx(1e-3, rel=0.05)
    assert rows["depth"]["best"] == 4

    _, rows = advise(runs, "--scale depth=linear --bounds rate=0:1e-4")
    assert rows["rate"]["best"] == pytest.approx(1e-4, rel=0.03)
    assert rows["depth"]["best"] == pytest.approx(4.3, rel=0.03)


@pytest.mark.slow
def test_categories_alone_and_those_that_tie(advise):
    kinds = np.repeat(["p", "q", "r"], 8)
    y = np.repeat([5.0, 0.05, 0.0], 8) + np.tile(np.linspace(-1, 1, 8), 3)
    result, rows = advise(pd.DataFrame({"kind": kinds, "y": y}), "--plot p.png")
    assert rows["kind"]["best"] == "r"
    assert sorted(result["plausible_levels"]["kind"]) == ["q", "r"]


@pytest.mark.slow
def test_a_mixture_in_rounded_per_cent_stays_a_mixture(advise):
    shares = np.random.default_rng(0).dirichlet(np.ones(3), 200)
    runs = pd.DataFrame((100 * shares).round(1), columns=list("abc"))
    _, rows = advise(runs.assign(y=shares @ [3, 1, 2]))
    assert sum(row["best"] for row in rows.values()) == pytest.approx(100)
    assert rows["b"]["best"] == runs["b"].max()


def test_a_mixture_keeps_its_total_within_bounds(advise):
    shares = pd.DataFrame(np.random.default_rng(0).dirichlet(np.ones(3), 40), columns=list("abc"))
    y = ((shares - [0.6, 0.3, 0.1]) ** 2).sum(axis=1)
    _, rows = advise(shares.assign(y=y), "--bounds a=0:0.4")
    assert [row["best"] for row in rows.values()] == pytest.approx([0.4, 0.4, 0.2], abs=1e-4)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--scale minutes=cubic", "COLUMN=linear|log"),
        ("--scale hours=log", "'hours' is not among"),
        ("--scale minutes=log --bounds minutes=-5:9", "must not be negative"),
        ("--method quadratic --neighbors 20", "--neighbors is for"),
    ],
)
def test_a_bad_option_is_named(options, cause, run):
    finished = run("optimize", "runs.csv", "--target", "yield", *options.split())
    assert finished.code == 1
    assert cause in finished.errors
