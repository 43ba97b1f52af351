"""Where models saved by version 0.1 look for these classes."""

from convexlab.ensemble._shared_kernel import SharedKernel as _SharedKernel
from convexlab.ensemble.votes import Member, Voters

__all__ = ["Member", "Voters", "_SharedKernel"]
