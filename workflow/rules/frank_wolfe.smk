use rule _job as frank_wolfe_regret with:
    input:
        notebook_code("frank_wolfe_regret"),
    output:
        executed("frank_wolfe_regret"),
        tables("frank_wolfe", "regret", "path", "proposition_1", "proposition_2"),
    log:
        **notebook_logs("frank_wolfe_regret"),
    resources:
        mem_mb=8000,
        runtime=480,
    params:
        call=papermill("frank_wolfe_regret", **section("frank_wolfe", "draws", "base", "levels")),


use rule _job as frank_wolfe_speed with:
    input:
        notebook_code("frank_wolfe_speed"),
    output:
        executed("frank_wolfe_speed"),
        tables("frank_wolfe", "speed"),
    log:
        **notebook_logs("frank_wolfe_speed"),
    priority: TIMED
    threads: ALONE
    resources:
        mem_mb=4000,
        runtime=30,
        slurm_extra=EXCLUSIVE,
    params:
        call=papermill("frank_wolfe_speed", **section("frank_wolfe", "speed_samples")),


CHAPTERS["frank_wolfe"] = [*rules.frank_wolfe_regret.output, *rules.frank_wolfe_speed.output]
