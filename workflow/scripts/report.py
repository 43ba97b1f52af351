"""Assemble the chapters into the report."""

from convexlab.pipeline.job import job

with job(snakemake):
    from convexlab.report.page import write_index

    write_index(
        chapters=snakemake.params.chapters,
        settings=snakemake.params.settings,
        graph=snakemake.params.graph,
        timed_rules=snakemake.params.timed_rules,
    )
