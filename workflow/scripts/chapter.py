"""Build one chapter's tables, figures, verdicts and text."""

from convexlab.pipeline.job import job

with job(snakemake):
    from convexlab.report.build import write_chapter

    write_chapter(
        name=snakemake.wildcards.chapter,
        package=snakemake.params.package,
        run_name=snakemake.config["name"],
        settings=snakemake.params.settings,
    )
