"""What `convexlab optimize` advises, on responses whose truth is known."""

import json
import shlex
from itertools import product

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


def test_coded_levels_are_no_counts_and_the_user_can_say_either(advise):
    runs = pd.DataFrame(2 * list(product([-1, 0, 1], [1, 2, 3])), columns=["code", "layers"])
    runs["y"] = (runs.code - 0.4) ** 2 + (runs.layers - 2.3) ** 2
    result, rows = advise(runs)
    assert [row["best"] for row in rows.values()] == pytest.approx([0.4, 2])
    assert "--scale layers=linear" in str(result)

    _, rows = advise(runs, "--scale layers=linear --scale code=integer")
    assert [row["best"] for row in rows.values()] == pytest.approx([0, 2.3])


@pytest.mark.parametrize("total", [1, 250])
def test_a_mixture_beside_another_setting_keeps_its_total(total, advise):
    rng = np.random.default_rng(0)
    shares = rng.dirichlet(np.ones(3), 80)
    runs = pd.DataFrame(total * shares, columns=list("abc")).assign(heat=rng.uniform(20, 80, 80))
    runs["y"] = ((shares - [0.5, 0.3, 0.2]) ** 2).sum(axis=1) + (runs.heat / 60 - 1) ** 2
    _, rows = advise(runs, "--method quadratic")
    best = [rows[name]["best"] / total for name in "abc"]
    assert sum(best) == pytest.approx(1)
    assert best == pytest.approx([0.5, 0.3, 0.2], abs=1e-3)
    assert rows["heat"]["best"] == pytest.approx(60, abs=0.1)


@pytest.mark.parametrize("name", ["heat", "heat (°C)", "heat, in the cook's units"])
def test_the_suggested_settings_can_be_pasted(name, run):
    runs, noise = draw_runs(30, name, "b")
    runs["seconds"] = 3 * runs.b + noise / 10
    runs["y"] = (runs[name] - 0.3) ** 2 + (runs.b - 0.6) ** 2
    runs.to_csv("made.csv", index=False)
    command = ["optimize", "made.csv", "--target", "y", "--method", "quadratic", "--json"]

    question = run(*command)
    assert question.code == 1
    suggestion = question.errors.partition("that is")[2]
    rows = json.loads(run(*command, *shlex.split(suggestion)).output)["rows"]
    assert {row["setting"]: row["best"] for row in rows} == pytest.approx({name: 0.3, "b": 0.6})


def log_with(**columns):
    """Return 24 runs of the settings a and b, with further columns or others in their place."""
    runs, noise = draw_runs(24, "a", "b")
    return runs.assign(**columns, y=(runs.a - 0.3) ** 2 + (runs.b - 0.6) ** 2 + noise / 100)


KINDS = ["tree"] * 16 + ["line"] * 8
DEPTHS = [2, 4, 6, 8] * 4 + [None] * 8
ORDER = np.random.default_rng(0).permutation(24)
SPOILT = log_with(c=["oops", *[1.5, 2.5, 3.5] * 7, 1.5, 2.5])
NO_SETTINGS = log_with(run=range(24), tag=[f"t{i % 13}" for i in range(24)])[["run", "tag", "y"]]
FRANK_WOLFE = "--method frank-wolfe"


@pytest.mark.parametrize(
    ("table", "options", "advice", "mended"),
    [
        (NO_SETTINGS, "", "--settings can name", "--settings run"),
        (NO_SETTINGS, "", "(see --numeric)", "--numeric run"),
        (NO_SETTINGS, "", "(see --categorical)", "--categorical tag"),
        (SPOILT, "", "--missing names", "--missing oops"),
        (SPOILT, "", "--categorical makes", "--categorical c"),
        (SPOILT, "--settings a,c", "--ignore leaves", "--settings a,c --ignore c"),
        (log_with(c=[0.5, 0.7] + [None] * 22), "", "--ignore can leave out 'c'", "--ignore c"),
        (log_with(c=ORDER / 7).head(4), "", "--settings can name fewer", "--settings a"),
        (log_with(seq=ORDER), "", "with --ignore", "--ignore seq"),
        (log_with(seq=ORDER), "", "or with --numeric", "--numeric seq"),
        (log_with(), "--settings a,y", "'y' is the target", "--settings a"),
        (log_with(), "--settings a,bb", "did you mean 'b'", "--settings a,b"),
        (log_with(), "--method local", "needs more rows, or fewer", "--method local --settings a"),
        (log_with(kind=KINDS), "--neighbors 20", "between 3 and 8", "--neighbors 8"),
        (log_with(kind=["p"] * 22 + ["q"] * 2), FRANK_WOLFE, "without --method", ""),
        (
            log_with(kind=KINDS, depth=DEPTHS),
            f"{FRANK_WOLFE} --bounds deep=3:5",
            "among the settings a, b, depth",
            f"{FRANK_WOLFE} --bounds depth=3:5",
        ),
    ],
)
def test_the_advice_of_an_error_works(table, options, advice, mended, run):
    table.to_csv("made.csv", index=False)
    command = ["optimize", "made.csv", "--target", "y"]
    stopped = run(*command, *options.split())
    assert stopped.code == 1
    assert advice in stopped.errors

    quickly = [] if "--method" in mended or "--neighbors" in mended else ["--method", "quadratic"]
    finished = run(*command, *mended.split(), *quickly)
    assert finished.code == 0, finished.errors


def test_ignoring_is_not_advised_where_it_would_not_help(run):
    log_with(c=[0.5, 0.7] + [None] * 22).head(3).to_csv("made.csv", index=False)
    stopped = run("optimize", "made.csv", "--target", "y")
    assert "complete rows" in stopped.errors
    assert "--ignore" not in stopped.errors
