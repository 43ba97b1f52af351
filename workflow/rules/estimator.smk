ESTIMATOR_SETS = [*settings["estimator"]["datasets"], *settings["own_datasets"]]


use rule _job as estimator_pruning with:
    input:
        notebook_code("estimator_pruning"),
        raw_files(ESTIMATOR_SETS),
    output:
        executed("estimator_pruning"),
        tables("estimator", "datasets", "pruning"),
    log:
        **notebook_logs("estimator_pruning"),
    resources:
        mem_mb=2000,
        runtime=120,
    params:
        call=papermill(
            "estimator_pruning",
            datasets=ESTIMATOR_SETS,
            raw_folder=layout.raw,
            **section("estimator", "folds", "members", "limits"),
        ),


use rule _job as estimator_speed with:
    input:
        notebook_code("estimator_speed"),
        raw_files(ESTIMATOR_SETS),
    output:
        executed("estimator_speed"),
        tables("estimator", "prediction"),
    log:
        **notebook_logs("estimator_speed"),
    priority: TIMED
    threads: ALONE
    resources:
        mem_mb=2000,
        runtime=60,
        slurm_extra=EXCLUSIVE,
    params:
        call=papermill(
            "estimator_speed",
            datasets=ESTIMATOR_SETS,
            raw_folder=layout.raw,
            **section("estimator", "members", "prediction_rows"),
        ),


CHAPTERS["estimator"] = [*rules.estimator_pruning.output, *rules.estimator_speed.output]
