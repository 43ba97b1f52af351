"""Execute the rule's notebook with the rule's parameters."""

from convexlab.pipeline.job import job

with job(snakemake):
    from convexlab.pipeline.notebook import execute

    execute(
        notebook=snakemake.input.notebook,
        parameters=snakemake.params.parameters,
        progress=snakemake.log.notebook,
        executed=snakemake.output.notebook,
    )
