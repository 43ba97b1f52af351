"""Gradient methods with delayed Rayleigh-quotient steps, for convex quadratics."""

from convexlab.barzilai_borwein._extended_bb import extended_bb

__all__ = ["extended_bb"]
