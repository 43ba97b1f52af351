"""Read a user's file, and save it in the form of the LIBSVM sets."""

from convexlab.pipeline.job import job

with job(snakemake):
    from convexlab.experiments.data import import_own_data

    import_own_data(snakemake.wildcards.dataset, snakemake.output[0], **snakemake.params.settings)
