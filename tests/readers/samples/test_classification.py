"""Tables of samples with classes: the target, and the role of each other column."""

import numpy as np
import pandas as pd
import pytest

from convexlab.readers.reading import DataError, ReadOptions, SampleRoles
from convexlab.readers.samples.classification import read_labelled

UNTIDY = """\
id,Size cm,colour,Kind
0,0.0,blue,Yes
1,0.5,red,no
2,1.0,red,"YES "
3,,blue,no
4,2.0,red,
5,2.5,red,Yes
6,3.0,blue,no
7,3.5,red,"YES "
8,4.0,red,no
9,4.5,blue,
"""


def test_a_table_of_classes_says_all_that_was_done_to_it(write):
    notes = []
    data, _ = read_labelled(write(UNTIDY), SampleRoles(" kind"), ReadOptions(), notes.append)
    assert data.classes.tolist() == ["Yes", "no"]
    assert data.features.shape == (8, 3)
    said = " ".join(notes)
    assert "left out 'id'" in said
    assert "'colour' is text" in said
    assert "2 lines (6, 11), without a 'Kind'" in said
    assert "1 missing values" in said


@pytest.mark.parametrize(
    ("target", "message"), [("kinds", "did you mean 'Kind'"), ("size_cm", "look like measurements")]
)
def test_a_wrong_target(write, target, message):
    with pytest.raises(DataError, match=message):
        read_labelled(write(UNTIDY), SampleRoles(target), ReadOptions(), print)


RNG = np.random.default_rng(0)
FRUIT = pd.DataFrame({"size": RNG.normal(size=40).round(2), "kind": ["ripe", "raw"] * 20})


@pytest.mark.parametrize(
    ("column", "role"),
    [
        pytest.param(np.arange(500, 540), "identifier", id="a count"),
        pytest.param(RNG.permutation(40), "identifier", id="a shuffled count"),
        pytest.param(np.sort(RNG.choice(90, 40, replace=False)), "identifier", id="rising codes"),
        pytest.param(RNG.integers(18, 70, 40), "number", id="ages"),
        pytest.param(np.tile(["1", "2", "3", "more"], 10), "category", id="levels"),
    ],
)
def test_a_column_is_judged_by_its_values(write, column, role):
    path = write(FRUIT.set_axis(pd.Index(column, name="q")))
    _, reading = read_labelled(path, SampleRoles(), ReadOptions(), print)
    assert reading.roles["q"] == role

    forced, _ = read_labelled(path, SampleRoles(categorical=["q"]), ReadOptions(), print)
    assert forced.features.shape[1] == 1 + len(set(column))
