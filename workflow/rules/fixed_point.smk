FIXED_POINT_SETS = [*settings["fixed_point"]["datasets"], *settings["own_datasets"]]
VOTES = [instance_file(f"votes/{name}") for name in FIXED_POINT_SETS]
FIXED_POINT_PARAMETERS = {
    "datasets": FIXED_POINT_SETS,
    "raw_folder": layout.raw,
    "votes_folder": layout.instances / "votes",
    **section("fixed_point", "folds", "members", "assumptions"),
}


use rule _job as fixed_point_votes with:
    input:
        code("experiments.instances", "experiments.fixed_point.votes"),
        layout.raw / "{name}.npz",
    output:
        instance_file("votes/{name}"),
    log:
        messages=messages("instances/votes/{name}"),
    priority: LONGEST
    resources:
        mem_mb=2000,
        runtime=240,
    params:
        call=generate(
            "experiments.fixed_point.votes",
            "votes/{name}",
            dataset="{name}",
            raw=layout.raw / "{name}.npz",
            **section("fixed_point", "folds", "members", "repeats"),
        ),


use rule _job as fixed_point_table with:
    input:
        notebook_code("fixed_point_table"),
        raw_files(FIXED_POINT_SETS),
        VOTES,
    output:
        executed("fixed_point_table"),
        tables("fixed_point", "datasets", "folds"),
    log:
        **notebook_logs("fixed_point_table"),
    priority: TIMED
    threads: ALONE
    resources:
        mem_mb=2000,
        runtime=60,
        slurm_extra=EXCLUSIVE,
    params:
        call=papermill(
            "fixed_point_table",
            repeats=settings["fixed_point"]["repeats"],
            **FIXED_POINT_PARAMETERS,
        ),


use rule _job as fixed_point_studies with:
    input:
        notebook_code("fixed_point_studies"),
        raw_files(FIXED_POINT_SETS),
        VOTES,
    output:
        executed("fixed_point_studies"),
        tables("fixed_point", "encodings", "sweeps", "convergence", "theory"),
    log:
        **notebook_logs("fixed_point_studies"),
    resources:
        mem_mb=2000,
        runtime=120,
    params:
        call=papermill(
            "fixed_point_studies",
            **FIXED_POINT_PARAMETERS | section("fixed_point", "sweeps", "theorem_sweeps"),
        ),


CHAPTERS["fixed_point"] = [*rules.fixed_point_table.output, *rules.fixed_point_studies.output]
