"""Choose each solver's fastest formulation, outside the timed race."""

from convexlab.pipeline.job import job

with job(snakemake):
    from convexlab.experiments.instances import write_instances
    from convexlab.experiments.speed.pilots import make_instances

    arrays = make_instances(**snakemake.params.settings)
    write_instances(snakemake.output[0], arrays)
