"""The gradient methods on public test sets. Only `snakemake benchmark` runs these.

- ``cutest``: `spectral_gradient` against SciPy's methods on small CUTEst problems.
- ``matrices``: the rules of `extended_bb` against conjugate gradients on real matrices.
- ``analysis``: the statistics of both result tables.
- ``exhibits``, ``claims``, ``facts`` and ``chapter.html``: the chapter.
"""
