"""Convex problems on the simplex with an L1 term: Kadomoto's method, and a certified QP solver."""

from convexlab.simplex._conflict import InfeasibleError
from convexlab.simplex._entropic.prox import entropic_prox
from convexlab.simplex._entropic.solver import proximal_gradient
from convexlab.simplex._hessian import FactorModel
from convexlab.simplex._qp.solver import solve_qp

__all__ = ["FactorModel", "InfeasibleError", "entropic_prox", "proximal_gradient", "solve_qp"]
