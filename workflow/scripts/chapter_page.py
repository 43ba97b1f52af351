"""Write one chapter as a page of its own."""

from convexlab.pipeline.job import job

with job(snakemake):
    from convexlab.report.page import write_single

    write_single(snakemake.wildcards.chapter, snakemake.params.settings)
