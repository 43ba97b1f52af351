import pytest

from convexlab.report.reference import agreement

REFERENCE = {
    "settings": {"seed": 0},
    "data": ["iris"],
    "verdicts": {"It converges.": ["held", "held"]},
    "figures": {"steps": [100, 5]},
}


@pytest.mark.parametrize(
    ("change", "differences", "obstacle"),
    [
        ({"figures": {"steps": [104, 0]}}, [], ""),
        ({"figures": {"steps": [106, 50]}}, ["steps: 106 here, 100 ± 5 in the reference"], ""),
        ({"figures": {}}, ["steps: missing from this run"], ""),
        (
            {"verdicts": {"It converges.": ["did not hold", "held"]}},
            ["“It converges.”: did not hold / held here, held in the reference"],
            "",
        ),
        ({"settings": {"seed": 1}}, [], "this run has other values of seed"),
        ({"data": ["a stand-in for iris"]}, [], "this run's data are a stand-in for iris"),
    ],
)
def test_a_run_is_held_against_the_reference(change, differences, obstacle):
    found = agreement(REFERENCE | change, REFERENCE)
    assert (list(found.differences), found.obstacle) == (differences, obstacle)
