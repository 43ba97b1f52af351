"""ARFF files, and the private parser on which they rest."""

import sys

import numpy as np
import pytest

from convexlab.readers.reading import DataError, ReadOptions, SampleRoles
from convexlab.readers.samples.classification import read_labelled

HEADER = """\
% a
@RELATION x
@attribute 'the size' real
@attribute seen date 'yyyy-MM-dd'
@attribute doors {2,4}
@attribute kind {mûr,'not yet'}
@data
"""
ROWS = """\
1.5,2020-01-01,2,mûr
?, 2020-01-02, 4, 'not yet'
% b
{0 3, 1 2020-01-03}
"""


def read(path):
    data, _ = read_labelled(path, SampleRoles(), ReadOptions(), print)
    return data


def test_strings_gaps_accents_and_sparse_rows(write):
    data = read(write(HEADER + 2 * ROWS))
    np.testing.assert_array_equal(data.features[:3], [[1.5, 1, 0], [np.nan, 0, 1], [3, 1, 0]])
    assert [data.class_name(label) for label in data.labels[:3]] == ["mûr", "not yet", "mûr"]


def test_without_the_parser_only_arff_is_refused(write, monkeypatch):
    monkeypatch.setitem(sys.modules, "sklearn.externals._arff", None)
    with pytest.raises(DataError, match=r"is an ARFF file.*save it as CSV"):
        read(write(HEADER + 2 * ROWS))
    assert read(write("size,kind\n1.5,a\n2.5,b\n3.5,a\n4.5,b\n")).features.shape == (4, 1)
