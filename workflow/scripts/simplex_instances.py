"""Draw the problems of the simplex paper's Experiment 1."""

from convexlab.pipeline.job import job

with job(snakemake):
    from convexlab.experiments.instances import write_instances
    from convexlab.experiments.simplex.instances import make_instances

    arrays = make_instances(**snakemake.params.settings)
    write_instances(snakemake.output[0], arrays)
