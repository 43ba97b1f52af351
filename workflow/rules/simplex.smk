use rule _job as simplex_instances with:
    input:
        code("experiments.instances", "experiments.simplex.instances"),
    output:
        instance_file("simplex"),
    log:
        messages=messages("instances/simplex"),
    resources:
        mem_mb=4000,
        runtime=10,
    params:
        call=generate(
            "experiments.simplex.instances", "simplex", **section("simplex", "sizes", "instances")
        ),


use rule _job as simplex_experiments with:
    input:
        notebook_code("simplex_experiments"),
        instance_file("simplex"),
    output:
        executed("simplex_experiments"),
        tables("simplex", "runs", "history", "matching"),
    log:
        **notebook_logs("simplex_experiments"),
    priority: TIMED
    threads: ALONE
    resources:
        mem_mb=4000,
        runtime=60,
        slurm_extra=EXCLUSIVE,
    params:
        call=papermill(
            "simplex_experiments",
            instance_file=instance_file("simplex"),
            **section("simplex", "sizes", "instances", "tolerances", "matching", "max_iter"),
        ),


use rule _job as simplex_draws with:
    input:
        notebook_code("simplex_draws"),
    output:
        executed("simplex_draws"),
        tables("simplex", "draws", "matching_draws", "theorem"),
    log:
        **notebook_logs("simplex_draws"),
    resources:
        mem_mb=2000,
        runtime=240,
    params:
        call=papermill(
            "simplex_draws",
            **section("simplex", "sizes", "draws", "tolerances", "matching", "max_iter"),
        ),


CHAPTERS["simplex"] = [*rules.simplex_experiments.output, *rules.simplex_draws.output]
