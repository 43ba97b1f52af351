"""The daily prices of 20 stocks that skfolio ships as an example."""

from importlib.metadata import distribution

import numpy as np
import pandas as pd

from convexlab.experiments.instances import Arrays


def make_instances() -> Arrays:
    """Return the prices, with a row per day, and the dates and the assets' names as text."""
    # Read the file itself, since importing skfolio takes seconds.
    path = distribution("skfolio").locate_file("skfolio/datasets/data/sp500_dataset.csv.gz")
    prices = pd.read_csv(str(path), index_col=0, parse_dates=True)
    return {
        "prices": prices.to_numpy(float),
        "dates": np.array(prices.index.strftime("%Y-%m-%d"), str),
        "assets": np.array(prices.columns, str),
    }
