"""Save a LIBSVM set from the cache, the mirror or the server, or else its stand-in."""

from convexlab.pipeline.job import job

with job(snakemake):
    from convexlab.experiments.data import fetch_data

    fetch_data(snakemake.wildcards.dataset, snakemake.output[0], snakemake.params.settings)
