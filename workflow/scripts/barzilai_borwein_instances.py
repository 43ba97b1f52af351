"""Draw the spectra of the Barzilai-Borwein paper's problems."""

from convexlab.pipeline.job import job

with job(snakemake):
    from convexlab.experiments.barzilai_borwein.instances import make_instances
    from convexlab.experiments.instances import write_instances

    arrays = make_instances(**snakemake.params.settings)
    write_instances(snakemake.output[0], arrays)
