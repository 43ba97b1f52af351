from functools import partial

from sklearn.datasets import load_iris

from convexlab.ensemble.comparison.summary import compare_methods
from convexlab.pipeline.seeds import stream
from convexlab.readers.samples.labelled import Labelled


def test_every_method_gets_a_row_and_only_the_exact_one_must_be_sparse():
    data = Labelled.of(*load_iris(return_X_y=True))
    table = compare_methods(data, members=20, folds=3, streams=partial(stream, 0))

    methods = ["closed-form", "constant", "diminishing", "armijo", "vote", "exact"]
    assert list(table.index) == methods
    assert table.loc[["closed-form", "vote", "exact"], "accuracy"].min() > 90
    assert table.loc["vote", "members"] == 20
    assert table.loc["exact", "members"] < 10
    assert table.loc["exact", "violation"] < 1e-9
    assert list(table.index[table["p"].isna()]) == ["closed-form"]
