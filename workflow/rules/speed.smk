use rule _job as speed_default with:
    input:
        notebook_code("speed"),
    output:
        executed("speed"),
        tables("speed", "race", "accuracy", "footprint"),
    log:
        **notebook_logs("speed"),
    priority: TIMED
    threads: ALONE
    resources:
        mem_mb=4000,
        runtime=60,
        slurm_extra=EXCLUSIVE,
    params:
        call=papermill("speed", folder="speed", **section("speed", "sizes", "pilots", "cap")),


use rule _job as speed_large with:
    input:
        notebook_code("speed"),
    output:
        executed("speed_large"),
        tables("benchmark", "race", "accuracy", "footprint"),
    log:
        **notebook_logs("speed_large"),
    priority: TIMED
    threads: ALONE
    resources:
        mem_mb=16000,
        runtime=480,
        slurm_extra=EXCLUSIVE,
    params:
        call=papermill(
            "speed",
            run_as="speed_large",
            folder="benchmark",
            pilots=settings["speed"]["pilots"],
            **section("benchmark", "sizes", "cap"),
        ),


CHAPTERS["benchmark"] = rules.speed_large.output

CHAPTERS["speed"] = [*rules.speed_default.output]
