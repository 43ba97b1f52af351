import bz2
import gzip
import lzma

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_svmlight_file

from convexlab.readers.finance import holdings
from convexlab.readers.finance.prices import History
from convexlab.readers.reading import DataError, HoldingRoles, ReadOptions, SampleRoles
from convexlab.readers.samples import classification as samples
from convexlab.readers.samples import measurements


def read_holdings(path, history, *rest):
    return holdings.read_holdings(path, history, HoldingRoles(), *rest).weights


def read_labelled(path, target, ignore, *rest):
    return samples.read_labelled(path, SampleRoles(target, ignore), *rest)[0]


def read_measurements(path, target, ignore, *rest):
    return measurements.read_measurements(path, SampleRoles(target, ignore), *rest)[:2]


HISTORY = History(
    pd.DataFrame(columns=["Steel", "Rail Co"]), 252, pd.Series({"Steel": 10.0, "Rail Co": 30.0})
)
LIBSVM = "2 1:0.5 3:-1\n7 2:2\n2\n7 1:1 2:1e-3 3:4\n"
FEATURES = [[0.5, 0, -1], [0, 2, 0], [0, 0, 0], [1, 0.001, 4]]


@pytest.fixture
def read(tmp_path):
    def read(reader, content, *arguments):
        path, notes = tmp_path / "file", []
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return reader(path, *arguments, ReadOptions(), notes.append), " ".join(notes)

    return read


@pytest.mark.parametrize(
    "content",
    [
        "asset,weight\nSteel,0.25\nRail Co,0.75\n",
        "Steel,0.25\nRail Co,0.75\n",
        "My portfolio\nAsset;Weight\n STEEL ;25,0 %\nrail  co;75,0 %\nTotal;100 %\n",
        'name,value\nSteel,"$1,000.00"\nRail Co,"$3,000.00"\n',
        "name,price,shares\nSteel,9,4\nRail Co,31,4\n",
        "asset,weight\nSteel,0.25\nRail Co,0.5\nRail Co,0.25\n",
    ],
)
def test_holdings_in_any_units(read, content):
    assert read(read_holdings, content, HISTORY)[0].to_dict() == {"Steel": 0.25, "Rail Co": 0.75}


def test_cash_is_what_the_weights_lack(read):
    assert read(read_holdings, "asset,value\nSteel,30\nCash,70\n", HISTORY)[0].to_dict() == {
        "Steel": 0.3
    }


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("asset,weight\nSteel,\nRail Co,0.5\n", "line 2: the holding is missing"),
        ("asset,weight\nRail Co,0.5\nSteel,\n", "line 3: the holding is missing"),
        ("asset,weight\nSteel,about 1\nRail Co,0.5\nGold,0.1\n", "line 2, column 'weight'"),
        (
            "asset,weight\nSociété,0.5\nNestlé,0.5\n".encode() + b"Caf\xe9,0",
            "line 4: not valid utf-8",
        ),
        ("asset,a,b\nSteel,1,2\nRail Co,3,4\n", "could be the holdings"),
        ("asset,shares\nSteel,1\nGold,2\n", "shares of Gold, without a price"),
    ],
)
def test_unusable_holdings(read, content, message):
    with pytest.raises(DataError, match=message):
        read(read_holdings, content, HISTORY)


@pytest.mark.parametrize(
    "content",
    [
        LIBSVM,
        gzip.compress(LIBSVM.encode()),
        bz2.compress(LIBSVM.encode()),
        lzma.compress(LIBSVM.encode()),
        LIBSVM.encode("utf-16"),
        "# made by hand\n\n" + LIBSVM.replace("\n", " # note\r\n"),
        LIBSVM.replace(" ", "\t"),
        LIBSVM.replace("1:0.5 3:-1", "3:-1 qid:4 1:0.5"),
        LIBSVM.replace(" 1:", " 0:").replace(" 2:", " 1:").replace(" 3:", " 2:"),
    ],
    ids=["plain", "gz", "bz2", "xz", "UTF-16", "comments", "tabs", "unsorted", "zero-based"],
)
def test_libsvm_forms_with_an_empty_row_and_gaps_in_the_labels(read, content):
    data, _ = read(read_labelled, content, None, [])
    assert data.features.tolist() == FEATURES
    assert (data.classes.tolist(), data.labels.tolist()) == ([2, 7], [0, 1, 0, 1])


def test_libsvm_agrees_with_scikit_learn_on_real_files(read, mirror):
    for path in (mirror / "libsvm").iterdir():
        features, targets = load_svmlight_file(path, zero_based=False)
        data, _ = read(read_labelled, path.read_bytes(), None, [])
        np.testing.assert_array_equal(data.features, features.toarray())
        np.testing.assert_array_equal(data.classes[data.labels], targets)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (f"2 {2**40}:1", "line 5: feature index 1099511627776 is outside the limit"),
        ("2 -1:1", "line 5: feature index -1"),
        ("2 1:1 1:2", "line 5: feature 1 is given twice"),
        ("2 1:x", "line 5: '1:x' is not of the form"),
        ("2,7 1:1", "line 5: the label '2,7'"),
        ("2 99999:1\n" * 600, "past the limit of 50,000,000 values"),
    ],
    ids=["huge", "negative", "twice", "value", "label", "too many"],
)
def test_broken_libsvm_rows(read, row, message):
    with pytest.raises(DataError, match=message):
        read(read_labelled, LIBSVM + row, None, [])


KINDS = ["Yes", "no", "YES ", "no", ""]
TABLE = "id,Size cm,colour,Kind\n" + "".join(
    f"{i},{'' if i == 3 else i / 2},{'red' if i % 3 else 'blue'},{KINDS[i % 5]}\n"
    for i in range(10)
)


def test_a_table_of_classes_says_all_that_was_done_to_it(read):
    data, notes = read(read_labelled, TABLE, " kind", [])
    assert data.classes.tolist() == ["Yes", "no"]
    assert data.features.shape == (8, 3)
    for said in (
        "left out 'id'",
        "'colour' is text",
        "2 lines (6, 11), without a 'Kind'",
        "1 missing values",
    ):
        assert said in notes


@pytest.mark.parametrize(
    ("target", "message"), [("kinds", "did you mean 'Kind'"), ("size_cm", "look like measurements")]
)
def test_a_wrong_target(read, target, message):
    with pytest.raises(DataError, match=message):
        read(read_labelled, TABLE, target, [])


def test_measurements_leave_out_incomplete_rows_aloud(read):
    (settings, response), notes = read(
        read_measurements, "t,p,y\n1,2,3\n2,NA,4\n3,1,5\n4,5,6\n5,5,7\n", "Y", []
    )
    assert (settings.shape, response.tolist()) == ((4, 2), [3, 5, 6, 7])
    assert "left out line 3" in notes
