"""Tune each splitting method on each problem, outside the timed race."""

from convexlab.pipeline.job import job

with job(snakemake):
    from convexlab.experiments.instances import write_instances
    from convexlab.experiments.splitting.tuning import make_instances

    arrays = make_instances(instance_file=snakemake.input.instances, **snakemake.params.settings)
    write_instances(snakemake.output[0], arrays)
