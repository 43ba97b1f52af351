"""First-order convex optimisation. Import the solvers from their own packages."""

__version__ = "0.3.0"
__all__ = ["__version__"]
