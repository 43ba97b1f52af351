from pathlib import Path

from snakemake.utils import min_version

min_version("9.0")


configfile: str(Path(workflow.basedir, "workflow", "config.yaml"))


include: "workflow/rules/common.smk"
include: "workflow/rules/job.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/simplex.smk"
include: "workflow/rules/barzilai_borwein.smk"
include: "workflow/rules/fixed_point.smk"
include: "workflow/rules/splitting.smk"
include: "workflow/rules/frank_wolfe.smk"
include: "workflow/rules/speed.smk"
include: "workflow/rules/portfolio.smk"
include: "workflow/rules/estimator.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        layout.reports / "index.html",
