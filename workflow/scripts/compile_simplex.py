"""Fill the cache of compiled code for the simplex solvers."""

from convexlab.pipeline.job import job

with job(snakemake):
    from convexlab.experiments.warm_up import compile_simplex

    compile_simplex()
