use rule _job as splitting_instances with:
    input:
        code("experiments.instances", "experiments.splitting.instances"),
    output:
        instance_file("splitting"),
    log:
        messages=messages("instances/splitting"),
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        call=generate(
            "experiments.splitting.instances", "splitting", **section("splitting", "size", "side")
        ),


use rule _job as splitting_comparison with:
    input:
        notebook_code("splitting_comparison"),
        instance_file("splitting"),
    output:
        executed("splitting_comparison"),
        tables("splitting", "race", "curves", "iteration_cost"),
    log:
        **notebook_logs("splitting_comparison"),
    priority: TIMED
    threads: ALONE
    resources:
        mem_mb=2000,
        runtime=120,
        slurm_extra=EXCLUSIVE,
    params:
        call=papermill(
            "splitting_comparison",
            instance_file=instance_file("splitting"),
            **section(
                "splitting", "size", "side", "dual_steps", "accuracy", "max_iter", "cost_shape"
            ),
        ),


use rule _job as splitting_studies with:
    input:
        notebook_code("splitting_studies"),
        instance_file("splitting"),
    output:
        executed("splitting_studies"),
        tables("splitting", "rates", "moduli", "distances", "pictures"),
    log:
        **notebook_logs("splitting_studies"),
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        call=papermill(
            "splitting_studies",
            instance_file=instance_file("splitting"),
            **section("splitting", "size", "side", "study_iterations", "picture_side"),
        ),


CHAPTERS["splitting"] = [*rules.splitting_comparison.output, *rules.splitting_studies.output]
