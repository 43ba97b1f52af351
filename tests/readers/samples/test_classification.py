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


def read_with_notes(path, **roles):
    notes = []
    data, reading = read_labelled(path, SampleRoles(**roles), ReadOptions(), notes.append)
    return data, reading, " ".join(notes)


def with_classes(classes):
    return "size,kind\n" + "".join(f"{row / 8},{kind}\n" for row, kind in enumerate(classes))


@pytest.mark.parametrize("classes", ["a A b B", "hid hId hod", "AA Aa aa", "mM MM none", "x1 X1 y"])
def test_classes_whose_case_has_a_meaning_are_kept_apart_aloud(write, classes):
    data, _, said = read_with_notes(write(with_classes(classes.split() * 4)))
    assert set(data.classes) == set(classes.split())
    assert "kept apart" in said


@pytest.mark.parametrize(
    "classes",
    [["Yes", "YES", "no"] * 4, ["McCoy", "MCCOY", "Ross"] * 4, ["M", "F"] * 12 + ["m"]],
)
def test_other_spellings_are_merged_aloud_unless_an_option_says_no(write, classes):
    path = write(with_classes(classes))
    data, _, said = read_with_notes(path)
    assert len(data.classes) == 2
    assert "is one value; --categorical" in said
    data, _, _ = read_with_notes(path, categorical=["kind"])
    assert len(data.classes) == 3


def test_features_whose_case_has_a_meaning_are_kept_apart(write):
    data, _, _ = read_with_notes(write("key,kind\n" + "c,a\nC,b\nd,a\n" * 4))
    assert data.features.shape == (12, 3)


SIMILAR_NAMES = "Temp,temp,kind\n" + "1.5,7.5,a\n2.5,8.5,b\n" * 3


@pytest.mark.parametrize(("ignored", "first"), [("Temp", 7.5), ("temp", 1.5)])
def test_an_option_picks_the_column_of_its_exact_name(write, ignored, first):
    path = write(SIMILAR_NAMES)
    assert read_with_notes(path)[0].features.shape == (6, 2)
    assert read_with_notes(path, ignore=[ignored])[0].features[0].tolist() == [first]


def test_an_option_does_not_choose_among_similar_names(write):
    with pytest.raises(DataError, match="could be any of the columns 'Temp', 'temp'"):
        read_with_notes(write(SIMILAR_NAMES), ignore=["TEMP"])


def test_the_first_repeated_name_is_the_one_reported(write):
    with pytest.raises(DataError, match="two columns are named 'b'"):
        read_with_notes(write("b,a,c,c,a,b,kind\n" + ("0.5," * 6 + "x\n" + "1.5," * 6 + "y\n") * 3))


def test_declared_roles_choose_the_target_and_the_features(write):
    head = "tree\tplot\tsoil\tgirth\nd\tc\t1 2\tc\nclass\tmeta\n"
    path = write(head + "oak\t0.5\t1\t3.5\nelm\t0.7\t2\t4.5\n" * 3)
    _, reading, said = read_with_notes(path)
    assert list(reading.roles.values()) == ["target", "ignored", "category", "number"]
    assert "left out 'plot', as the file declares" in said
    assert read_with_notes(path, numeric=["plot"])[1].roles["plot"] == "number"
