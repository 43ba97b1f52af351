"""Sparse, diverse ensembles: the application in Iiduka's paper, as a scikit-learn estimator."""

from convexlab.ensemble._classifier import SparseDiverseClassifier

__all__ = ["SparseDiverseClassifier"]
