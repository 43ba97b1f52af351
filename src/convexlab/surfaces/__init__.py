"""Advice from logged measurements: fit a response surface, and say what it can tell.

This is the engine of ``convexlab optimize``. `advice` takes these steps in order:

1. `space` codes the settings as points, with an `axis` for each numeric one.
2. `selection` chooses a `surface` by cross-validation, among `polynomials` and a Gaussian
   `process`.
3. `search` finds the surface's lowest point, and `extrapolation` that in the sampled region.
4. `uncertainty` gives an interval for the response there, and the settings that may be as good.

`measurements` screens the rows beforehand. `linear_fits` is the alternative to all four steps: the
Frank-Wolfe paper's method, which gives a point and an estimate only.
"""
