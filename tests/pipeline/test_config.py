import pytest
import yaml
from snakemake.utils import update_config

from convexlab.errors import ExplainedError
from convexlab.pipeline.config import changed_keys, checked_config, default_config


def checked(text):
    config = default_config()
    update_config(config, yaml.safe_load(text))
    return checked_config(config)


@pytest.mark.parametrize("name", ["quick", "large"])
def test_the_shipped_configs_are_valid_and_write_elsewhere(root, name):
    assert checked((root / "workflow" / f"{name}.yaml").read_text())["name"] == name


def test_numbers_and_words_that_arrive_as_text():
    config = checked(
        "splitting: {accuracy: 1e-8, max_iter: '1e3'}\nallow_stand_ins: 'false'\nportfolio: "
        "{start: 2001-02-03}"
    )
    assert (config["splitting"]["accuracy"], config["allow_stand_ins"]) == (1e-8, False)
    assert repr(config["splitting"]["max_iter"]) == "1000"
    assert set(changed_keys(config, default_config())) == {
        "splitting.accuracy",
        "splitting.max_iter",
        "portfolio.start",
        "allow_stand_ins",
        "offline",
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sead: 1", "sead: unknown key; did you mean 'seed'"),
        ("simplex: {sizes: [50, -1]}", "simplex.sizes.1: -1 is less than"),
        ("simplex: 3", "simplex: 3 is not of type 'object'"),
        ("simplex: {instances: 2000}", "simplex.draws: must be at least"),
        ("fixed_point: {datasets: [mnist]}", "fixed_point.datasets.0: 'mnist' is not one of"),
        ("splitting: {accuracy: tiny}", "splitting.accuracy: 'tiny' is not of type"),
        ("speed: {cap: .nan}", "speed.cap"),
        (
            "frank_wolfe: {base: {dimension: 6}}",
            "levels.neighbors: must exceed frank_wolfe.base.dim",
        ),
        ("name: ../elsewhere", "name: '../elsewhere' does not match"),
        ("own_datasets: {mine: {path: absent.csv}}", "own_datasets.mine.path: there is no file"),
        ("own_datasets: {iris: {path: README.md}}", "own_datasets.iris: that name belongs"),
    ],
)
def test_a_bad_setting_names_its_key(text, message):
    with pytest.raises(ExplainedError, match=message):
        checked(text)


def test_the_manual_describes_every_key(root):
    manual = (root / "docs/workflow.md").read_text()
    for key, value in default_config().items():
        for name in (key, *(value if isinstance(value, dict) else ())):
            assert f"`{name}`" in manual


def test_a_race_needs_a_size():
    empty = {family: [] for family in default_config()["speed"]["sizes"]}
    with pytest.raises(ExplainedError, match=r"speed\.sizes: give at least one size"):
        checked(yaml.safe_dump({"speed": {"sizes": empty}}))
