"""Set every published number beside ours."""

from convexlab.pipeline.job import job

with job(snakemake):
    from convexlab.report.comparison import write_comparison

    write_comparison(
        results=snakemake.params.results,
        packages=snakemake.params.packages,
        settings=snakemake.params.settings,
    )
