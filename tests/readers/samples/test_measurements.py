"""Logs of experiments: which rows count, and which columns are settings."""

import numpy as np
import pandas as pd
import pytest

from convexlab.readers.reading import DataError, ReadOptions, SampleRoles
from convexlab.readers.samples.measurements import read_measurements


def read(path, target, notify=print, **roles):
    return read_measurements(path, SampleRoles(target, **roles), ReadOptions(), notify)


def test_incomplete_rows_are_left_out_aloud(write):
    notes = []
    found = read(write("t,p,y\n1,2,3\n2,NA,4\n3,1,5\n4,5,6\n5,5,7\n"), "Y", notes.append)
    assert found.settings.shape == (4, 2)
    assert found.response.tolist() == [3, 5, 6, 7]
    assert "left out line 3" in " ".join(notes)


def test_a_search_log_loses_its_pruned_trials_and_keeps_a_swept_setting(write):
    values = np.random.default_rng(0).random(12)
    log = pd.DataFrame({"params_depth": range(1, 13), "value": values, "state": "COMPLETE"})
    log.loc[3, "state"] = "PRUNED"
    settings = read(write(log), "value").settings
    assert settings.to_dict("list") == {"params_depth": [1, 2, 3, 5, 6, 7, 8, 9, 10, 11, 12]}


def test_a_shuffled_count_could_be_the_order_of_the_runs(write):
    rng = np.random.default_rng(0)
    runs = pd.DataFrame({"seq": rng.permutation(12), "heat": rng.random(12), "y": rng.random(12)})
    path = write(runs)
    with pytest.raises(DataError, match="--ignore, or with --numeric"):
        read(path, "y")
    assert list(read(path, "y", numeric=["seq"]).settings) == ["seq", "heat"]


def test_chosen_settings_are_read_whatever_they_seem_and_nothing_else_is(write):
    rows = [f"{i + 1},tag{i},{i}.5,{i},{i},{i * i}" for i in range(10)]
    rows[4] = "5,tag4,oops,,4,16"
    path = write("\n".join(["run,name,broken,twice,twice,y", *rows]))
    found = read_measurements(path, SampleRoles("y"), ReadOptions(), print, ["RUN, name"])
    assert list(found.settings.dtypes.items()) == [("run", float), ("name", object)]
    assert len(found.settings) == 10


@pytest.mark.parametrize(
    "named", [["heat, °C", "mins"], ['"heat, °C", mins'], ['"heat, °C",mins,']]
)
def test_a_chosen_setting_may_have_a_comma_in_its_name(named, write):
    runs = pd.DataFrame(np.random.default_rng(0).random((6, 3)), columns=["heat, °C", "mins", "y"])
    found = read_measurements(write(runs), SampleRoles("y"), ReadOptions(), print, named)
    assert list(found.settings) == ["heat, °C", "mins"]


def test_chosen_settings_still_lose_the_unfinished_trials(write):
    log = pd.DataFrame({"depth": range(6), "y": range(6), "state": ["PRUNED"] + 5 * ["COMPLETE"]})
    found = read_measurements(write(log), SampleRoles("y"), ReadOptions(), print, ["depth"])
    assert found.response.tolist() == [1, 2, 3, 4, 5]
