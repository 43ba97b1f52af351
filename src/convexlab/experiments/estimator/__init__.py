"""`SparseDiverseClassifier` against the full vote and other ways to prune.

protocol.py writes the result tables, and analysis.py computes their statistics. exhibits.py lays
those out, claims.py judges our claims, and facts.py gives chapter.html its numbers.
"""

from convexlab.experiments.estimator.protocol import (
    DATASETS,
    PREDICTION,
    PRUNING,
    prediction_speed,
    pruning_study,
)

__all__ = ["DATASETS", "PREDICTION", "PRUNING", "prediction_speed", "pruning_study"]
