"""Count the iterations for the untuned race, outside the job that times it."""

from convexlab.pipeline.job import job

with job(snakemake):
    from convexlab.experiments.instances import write_instances
    from convexlab.experiments.splitting.untuned import make_instances

    arrays = make_instances(
        instance_file=snakemake.input.instances,
        tuning_file=snakemake.input.tuning,
        **snakemake.params.settings,
    )
    write_instances(snakemake.output[0], arrays)
