"""Train an ensemble's members on each fold of one data set, and save their votes."""

from convexlab.pipeline.job import job

with job(snakemake):
    from convexlab.experiments.fixed_point.votes import make_instances
    from convexlab.experiments.instances import write_instances

    arrays = make_instances(
        dataset=snakemake.wildcards.dataset, raw=snakemake.input.raw, **snakemake.params.settings
    )
    write_instances(snakemake.output[0], arrays)
