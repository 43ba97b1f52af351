"""A log of measurements is read with the same care for case and declared roles as samples are."""

import numpy as np
import pandas as pd

from convexlab.readers.reading import ReadOptions, SampleRoles
from convexlab.readers.samples.measurements import read_measurements

RNG = np.random.default_rng(0)
LOG = pd.DataFrame(RNG.uniform(1, 9, (40, 3)).round(2), columns=["T", "t", "loss"])


def read(path, target):
    return read_measurements(path, SampleRoles(target), ReadOptions(), print)


def test_settings_and_levels_may_differ_in_case(write):
    log = LOG.copy()
    log.insert(0, "mode", RNG.choice(["a", "A"], len(log)))
    settings = read(write(log.to_csv(index=False)), "loss").settings
    assert list(settings) == ["mode", "T", "t"]
    assert set(settings["mode"]) == {"a", "A"}


def test_a_file_may_declare_what_is_no_setting(write):
    text = LOG.to_csv(index=False).replace("\n", "\nc,c,c\nclass,meta,\n", 1)
    found = read(write(text), "T")
    assert found.response.name == "T"
    assert list(found.settings) == ["loss"]
