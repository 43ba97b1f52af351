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


def labelled(write, header, rows, roles=None, **options):
    notes = []
    path = write("\n".join([*header, *rows]) + "\n")
    data, reading = read_labelled(
        path, roles or SampleRoles(), ReadOptions(**options), notes.append
    )
    return data, reading, " ".join(notes)


def samples(*classes, delimiter=",", count=30):
    numbers = np.random.default_rng(1).uniform(1, 9, (count, 3)).round(2).astype(str)
    return [delimiter.join([*row, classes[k % len(classes)]]) for k, row in enumerate(numbers)]


@pytest.mark.parametrize("alike", [("1.1", "1.10"), ("1", "01"), ("2", "2.0")])
def test_classes_that_are_equal_as_numbers_are_not_joined_in_silence(write, alike):
    rows = samples(*alike, "7")
    data, _, said = labelled(write, ["a,b,c,kind"], rows)
    assert len(data.classes) == 2
    assert f"each of {alike} is one value" in said

    data, _, _ = labelled(write, ["a,b,c,kind"], rows, SampleRoles(categorical=["kind"]))
    assert set(data.classes) == {*alike, "7"}

    declared = [f"@attribute {name} real" for name in "abc"]
    declared += [f"@attribute kind {{7,{','.join(alike)}}}", "@data"]
    data, _, _ = labelled(write, declared, rows)
    assert set(data.classes) == {*alike, "7"}


def test_long_codes_of_classes_are_shown_in_full(write):
    data, _, _ = labelled(write, [], samples("1000001", "1000002"))
    assert [data.class_name(0), data.class_name(1)] == ["1000001", "1000002"]


def test_a_coordinate_named_y_is_a_doubtful_class(write):
    rows = [f"{k % 7},{k % 3},{'ab'[k % 2]}" for k in range(30)]
    assert "set --target kind" in labelled(write, ["x,y,kind"], rows)[2]
    assert "caution" not in labelled(write, ["age,y,sex"], rows)[2]


@pytest.mark.parametrize("names", ["0,1,2", "400,450,500", "4000.5,3998.6,3996.6"])
def test_a_scale_of_numbers_beside_a_word_is_a_header(write, names):
    data, reading, _ = labelled(write, [f"{names},kind"], samples("a", "b"))
    assert list(reading.roles) == [*names.split(","), "kind"]
    assert data.classes.tolist() == ["a", "b"]
    assert labelled(write, [f"{names},a"], samples("a", "b"))[1].rows == 31


def test_unknown_types_above_a_table_of_words_are_no_sample(write):
    rows = ["red,big,p", "blue,big,q", "red,small,q"] * 5
    data, _, _ = labelled(write, ["colour,size,kind", "enum,ordinal,binary"], rows)
    assert data.classes.tolist() == ["p", "q"]


def test_a_spaced_row_may_be_of_the_class_of_a_comment_mark(write):
    rows = [f"{'a#%b'[k % 4]} {k % 5} {k % 7}" for k in range(32)]
    data, reading, _ = labelled(write, ["# 32 2"], rows, SampleRoles("1"))
    assert data.classes.tolist() == ["#", "%", "a", "b"]
    assert reading.rows == 32


@pytest.mark.parametrize(("first", "second"), [",;", ",\t", ", ", ";,", " ,", "\t|"])
@pytest.mark.parametrize("count", [3, 25, 300])
def test_rows_with_another_delimiter_are_refused(write, first, second, count):
    rows = samples("a", "b", delimiter=first) + samples("a", "b", delimiter=second, count=count)
    with pytest.raises(DataError, match="delimiter"):
        labelled(write, [], rows)


@pytest.mark.slow
def test_the_format_is_that_of_the_rows_below_a_mebibyte_of_comments(write):
    comments = ["# a remark, " + "and more " * 50] * 2500
    rows = [f"{k % 2},5;{k % 3},5;{k % 4},5" for k in range(40)]
    data, _, _ = labelled(write, comments, rows)
    assert data.features[:2].tolist() == [[0.5, 0.5], [1.5, 1.5]]

    sparse = [f"{k % 2} 1:{k % 3} 2:{k % 4}" for k in range(40)]
    assert labelled(write, comments, sparse)[1].form == "LIBSVM"
    declared = ["@attribute a {0,1}", "@attribute b {0,1}", "@data"]
    _, reading, _ = labelled(write, comments + declared, ["0,1", "1,0"] * 9)
    assert reading.roles == {"a": "category", "b": "target"}


def test_the_row_names_of_a_resample_are_no_feature(write):
    names = [f"{7 * (k - 1) % 31}.1" if k % 5 == 1 else str(7 * k % 31) for k in range(30)]
    rows = map(",".join, zip(names, samples("a", "b"), strict=True))
    assert labelled(write, ["a,b,c,kind"], rows)[1].roles["column 1"] == "identifier"


def test_a_header_one_name_short_that_begins_with_a_counter_is_not_shifted(write):
    rows = [f"{k},{row}" for k, row in enumerate(samples("a", "b"))]
    assert "id" not in labelled(write, ["id,a,b,c"], rows)[1].roles


def test_a_header_one_name_short_can_be_named(write):
    rows = [f"{k},{row}" for k, row in enumerate(samples("a", "b"))]
    _, reading, _ = labelled(write, ["time,b,c,kind"], rows, header_line=1)
    assert list(reading.roles) == ["column 1", "time", "b", "c", "kind"]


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


def test_a_position_does_all_that_a_name_does(write):
    data, _, said = read_with_notes(
        write(with_classes(["Yes", "YES", "no"] * 4)), categorical=["2"]
    )
    assert len(data.classes) == 3
    assert "--categorical" not in said


@pytest.mark.parametrize(
    ("numbers", "role", "is_doubtful"),
    [
        pytest.param(RNG.integers(10**15, 10**16, 40), "identifier", False, id="cards"),
        pytest.param(
            [*RNG.integers(10**14, 10**18, 25), *[""] * 15], "identifier", False, id="gaps"
        ),
        pytest.param(RNG.integers(10**9, 10**10, 40), "number", True, id="telephones"),
        pytest.param((10 ** RNG.uniform(8, 13, 40)).astype(int), "number", False, id="revenues"),
        pytest.param(RNG.integers(10**5, 10**6, 40), "number", False, id="house prices"),
        pytest.param(RNG.uniform(1e20, 9e20, 40), "number", False, id="atoms"),
    ],
)
def test_long_whole_numbers_are_no_feature_in_silence(write, numbers, role, is_doubtful):
    path = write(FRUIT.assign(q=numbers))
    _, reading, said = read_with_notes(path, target="kind")
    assert reading.roles["q"] == role
    assert ("caution" in said) == is_doubtful

    _, reading, said = read_with_notes(path, target="kind", numeric=["q"])
    assert reading.roles["q"] == "number"
    assert "caution" not in said


@pytest.mark.parametrize(
    ("labels", "is_doubtful"), [(RNG.choice(90_000, 30, replace=False), True), (range(30), False)]
)
def test_a_short_header_above_numbers_may_lack_its_last_name(write, labels, is_doubtful):
    rows = [f"{label},{row}" for label, row in zip(labels, samples("a", "b"), strict=True)]
    said = labelled(write, ["income,a,b,c"], rows)[2]
    assert ("caution: line 1 is one name short" in said) == is_doubtful


@pytest.mark.parametrize(
    ("first", "rows"), [("1,2,3,4", 30), ("400,450,500,550", 30), ("7,2,5,9", 31)]
)
def test_numbers_in_even_steps_are_names_unless_they_fit_the_data(write, first, rows):
    assert labelled(write, [first], samples("0", "1"))[1].rows == rows


@pytest.mark.parametrize("row", ["{0},{1},{0},{2}", "1.{0},2.{1},3.{0},{2}"])
def test_a_first_row_that_counts_by_chance_is_data(write, row):
    rows = [row.format(k % 4, k % 3, 4 + k % 2) for k in range(30)]
    assert labelled(write, ["1,2,3,4"], rows)[1].rows == 31
