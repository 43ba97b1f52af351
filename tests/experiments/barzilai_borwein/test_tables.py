"""The methods of the paper's tables, and the statistics that compare them."""

from convexlab.experiments.barzilai_borwein.analysis import mixing_ratios
from convexlab.experiments.barzilai_borwein.tables import METHODS, MIXED_DELAYS
from convexlab.report.run import published_numbers


def test_the_methods_are_the_columns_of_the_published_tables():
    columns = published_numbers("barzilai_borwein")["column"]

    assert sorted(method.label for method in METHODS) == sorted(columns.unique())


def test_each_term_of_a_mix_is_also_run_alone():
    terms = {term for method in METHODS if method.is_mix for term in method.terms()}

    assert terms == {method for method in METHODS if not method.is_mix}


def test_a_mix_is_set_against_its_slower_or_its_faster_term():
    mix = MIXED_DELAYS[0]
    first, second = mix.terms()
    cost = {mix: 300.0, first: 100.0, second: 200.0}

    assert mixing_ratios(cost, [mix]) == [1.5]
    assert mixing_ratios(cost, [mix], against=min) == [3.0]
