"""ARFF files, as Weka specifies them and as other programs write them."""

import numpy as np
import pytest

from convexlab.readers.reading import DataError, ReadOptions, SampleRoles
from convexlab.readers.samples.classification import read_labelled
from convexlab.readers.tabular.files import read_table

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


def test_a_row_on_the_line_of_data_is_not_lost(write):
    with pytest.raises(DataError, match="line 7: a row must begin on a line below @data"):
        read(write(HEADER.rstrip() + " " + 2 * ROWS))


def test_strings_gaps_accents_and_sparse_rows(write):
    data = read(write(HEADER + 2 * ROWS))
    np.testing.assert_array_equal(data.features[:3], [[1.5, 1, 0], [np.nan, 0, 1], [3, 1, 0]])
    assert [data.class_name(label) for label in data.labels[:3]] == ["mûr", "not yet", "mûr"]


PLAIN = """\
@relation wells
@attribute depth real
@attribute flow real
@attribute state {dry,wet}
@data
"""
WELLS = "1.5,0,dry\n2.25,4,wet\n0,7,dry\n3,8,wet\n"
FORMS = {
    "integer": PLAIN.replace("real", "INTEGER") + WELLS,
    "a range": PLAIN.replace("real", "integer [0, 9]") + WELLS,
    "no spaces": PLAIN.replace("real", "real[0,9]").replace(" {", "{") + WELLS,
    "values apart by spaces": PLAIN.replace("dry,wet", " dry wet ") + WELLS,
    "commas at the end": PLAIN + WELLS.replace("\n", ",\n"),
    "doubled commas": PLAIN + WELLS.replace(",", ",,"),
    "tabs": PLAIN.replace(" ", "\t") + WELLS.replace(",", "\t"),
    "quotes": PLAIN + WELLS.replace("dry", "'dry'").replace("wet", ' "w\\u0065t"'),
    "comments": (PLAIN + WELLS).replace("\n", " % it's a, b\r\n"),
    "weights": PLAIN + WELLS.replace("\n", ", {2}\n"),
    "sparse": PLAIN + "{0 1.5}\n{0 2.25,1 4,2 wet}\n{1 7}, {1}\n{ 2 'wet', 0 3, 1 8 }\n",
    "an output that is not last": (
        "@relation w\n@attribute state {dry,wet}\n@attribute depth real\n@attribute flow real\n"
        "@attribute cost real\n@inputs depth, flow\n@outputs state\n@data\n"
        "dry, 1.5, 0, 3\nwet, 2.25, 4, <null>\ndry, 0, 7, 1\nwet, 3, 8, 5\n"
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_samples(write, form):
    data = read(write(FORMS[form]))
    assert data.features.tolist() == [[1.5, 0], [2.25, 4], [0, 7], [3, 8]]
    assert data.classes[data.labels].tolist() == ["dry", "wet", "dry", "wet"]


@pytest.mark.parametrize(
    "values", ["EU,NA", "null,none", "'?',x", "Yes,yes", "1,NA", "NA,nan", "'a, b','a b'"]
)
def test_declared_values_stay_values(write, values):
    first, second = values.rsplit(",", 1)
    head = f"@relation x\n@attribute a {{{values}}}\n@attribute b {{{values}}}\n@data\n"
    data = read(write(head + 2 * f"{first},{first}\n{second},{second}\n" + f"{first},?\n"))
    assert data.features.shape == (4, 2)
    assert np.bincount(data.labels).tolist() == [2, 2]


def test_a_date_follows_its_declared_format(write):
    text = '@relation x\n@attribute day date "dd/MM/yyyy"\n@data\n02/01/2020\n?\n'
    table = read_table(write(text), ReadOptions(), print)
    assert table.text("day") == ["2020-01-02T00:00:00", ""]


def test_unequal_weights_get_a_caution(write):
    notes = []
    read_table(write(PLAIN + WELLS + "1,1,dry,{5}\n"), ReadOptions(), notes.append)
    assert "weights, which are not used" in notes[0]


BROKEN = {
    "line 10: 2 values, but 3 attributes": PLAIN + WELLS + "1,dry\n",
    "line 10: 'damp' is not a declared value of 'state'": PLAIN + WELLS + "1,2,damp\n",
    "line 10, column 'flow': '2x' is not a finite number": PLAIN + WELLS + "1,2x,dry\n",
    "line 10: '3' is no index": PLAIN + WELLS + "{3 1}\n",
    "line 10: a sparse row must": PLAIN + WELLS + "{0 1, 1\n",
    "line 2: 'depth' has the type 'relational'": PLAIN.replace("real", "relational") + WELLS,
    "line 5: '1.5,0,dry' is no declaration": PLAIN.replace("@data\n", WELLS),
    "no rows of data": PLAIN,
}


@pytest.mark.parametrize("message", BROKEN)
def test_a_broken_file_names_its_line(write, message):
    with pytest.raises(DataError, match=message):
        read(write(BROKEN[message]))


def test_weights_that_are_equal_as_numbers_get_no_caution(write):
    notes = []
    read_table(write(PLAIN + WELLS + "1,1,dry,{1.0}\n"), ReadOptions(), notes.append)
    assert not notes
