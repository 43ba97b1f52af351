"""The LIBSVM format, in the forms in which it circulates."""

import bz2
import gzip
import lzma

import numpy as np
import pytest
from sklearn.datasets import load_svmlight_file

from convexlab.readers.reading import DataError, ReadOptions, SampleRoles
from convexlab.readers.samples.classification import read_labelled

# It has a row without features, and labels that are not consecutive.
PLAIN = "2 1:0.5 3:-1\n7 2:2\n2\n7 1:1 2:1e-3 3:4\n"
FEATURES = [[0.5, 0, -1], [0, 2, 0], [0, 0, 0], [1, 0.001, 4]]
FORMS = {
    "plain": PLAIN,
    "gzip": gzip.compress(PLAIN.encode()),
    "bzip2": bz2.compress(PLAIN.encode()),
    "xz": lzma.compress(PLAIN.encode()),
    "UTF-16": PLAIN.encode("utf-16"),
    "comments": "# made by hand\n\n" + PLAIN.replace("\n", " # note\r\n"),
    "tabs": PLAIN.replace(" ", "\t"),
    "unsorted": PLAIN.replace("1:0.5 3:-1", "3:-1 qid:4 1:0.5"),
    "zero-based": PLAIN.replace(" 1:", " 0:").replace(" 2:", " 1:").replace(" 3:", " 2:"),
}


def read(path):
    data, _ = read_labelled(path, SampleRoles(), ReadOptions(), print)
    return data


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_samples(write, form):
    data = read(write(FORMS[form]))
    assert data.features.tolist() == FEATURES
    assert data.classes.tolist() == [2, 7]
    assert data.labels.tolist() == [0, 1, 0, 1]


def test_real_files_are_read_as_scikit_learn_reads_them(mirror):
    for path in (mirror / "libsvm").iterdir():
        features, targets = load_svmlight_file(path, zero_based=False)
        data = read(path)
        np.testing.assert_array_equal(data.features, features.toarray())
        np.testing.assert_array_equal(data.classes[data.labels], targets)


def test_labels_may_be_words(write):
    data = read(write("ham 1:0.5 3:-1\nHam 2:2\nham\nHam 1:1 2:1e-3 3:4\n"))
    assert data.features.tolist() == FEATURES
    assert data.classes[data.labels].tolist() == ["ham", "Ham", "ham", "Ham"]


@pytest.mark.parametrize(
    "row",
    [
        "{} 0:3:1 1:7:1",
        "{} age:3 size:7",
        "{} |shape 1:3 2:7",
        "{} 1:3 2:7 3:1 document",
        "{},2 1:3 2:7",
        "{}:1 2:3 3:7",
    ],
)
def test_a_related_format_is_not_read_as_a_table_of_words(write, row):
    with pytest.raises(DataError, match=r"line 1.*LIBSVM"):
        read(write("".join(row.format(number % 2) + "\n" for number in range(20))))


@pytest.mark.parametrize(
    "text",
    [
        "size,note,kind\n" + '1.5,"rang\nat 10:30\n",a\n' + 3 * "2.5,,b\n3.5,,a\n" + "0.5,,b\n",
        "Start 10:30\nsize,kind\n" + 4 * "1.5,a\n2.5,b\n",
        "size,kind\n" + 4 * "1.5,a\n2.5,b\n" + "Scale 1:100\n",
        "day start size kind\n" + 4 * "Mon 10:30 1.5 a\nTue 11:45 2.5 b\n",
    ],
)
def test_a_table_with_some_colons_is_a_table(write, text):
    assert read(write(text)).labels.tolist() == [0, 1] * 4


# Each message, and the further rows that must give it.
BROKEN = {
    "line 5: feature index 1099511627776 is outside the limit": f"2 {2**40}:1",
    "line 5: feature index -1": "2 -1:1",
    "line 5: feature 1 is given twice": "2 1:1 1:2",
    "line 5: '1:x' is not of the form": "2 1:x",
    "line 5: the label '2,7'": "2,7 1:1",
    "past the limit of 50,000,000 values": "2 99999:1\n" * 600,
}


@pytest.mark.parametrize("message", BROKEN)
def test_a_broken_row_is_named(write, message):
    with pytest.raises(DataError, match=message):
        read(write(PLAIN + BROKEN[message]))


def test_a_line_of_counts_that_does_not_fit_is_refused(write):
    with pytest.raises(DataError, match="cut short"):
        read(write("3 60 4\n1 1:2\n-1 2:1\n"))
