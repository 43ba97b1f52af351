"""Draw the problems on which the splitting methods are compared."""

from convexlab.pipeline.job import job

with job(snakemake):
    from convexlab.experiments.instances import write_instances
    from convexlab.experiments.splitting.instances import make_instances

    arrays = make_instances(**snakemake.params.settings)
    write_instances(snakemake.output[0], arrays)
