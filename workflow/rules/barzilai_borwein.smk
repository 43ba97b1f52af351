use rule _job as barzilai_borwein_instances with:
    input:
        code("experiments.instances", "experiments.barzilai_borwein.instances"),
    output:
        instance_file("barzilai_borwein"),
    log:
        messages=messages("instances/barzilai_borwein"),
    resources:
        mem_mb=4000,
        runtime=10,
    params:
        call=generate(
            "experiments.barzilai_borwein.instances",
            "barzilai_borwein",
            **section("barzilai_borwein", "sizes", "conditions", "draws"),
        ),


use rule _job as barzilai_borwein_tables with:
    input:
        notebook_code("barzilai_borwein_tables"),
        instance_file("barzilai_borwein"),
    output:
        executed("barzilai_borwein_tables"),
        tables("barzilai_borwein", "iterations", "theory"),
    log:
        **notebook_logs("barzilai_borwein_tables"),
    resources:
        mem_mb=6000,
        runtime=480,
    params:
        call=papermill(
            "barzilai_borwein_tables",
            instance_file=instance_file("barzilai_borwein"),
            **section("barzilai_borwein", "sizes", "conditions", "draws", "slow_draws"),
        ),


use rule _job as barzilai_borwein_speed with:
    input:
        notebook_code("barzilai_borwein_speed"),
    output:
        executed("barzilai_borwein_speed"),
        tables("barzilai_borwein", "speed"),
    log:
        **notebook_logs("barzilai_borwein_speed"),
    priority: TIMED
    threads: ALONE
    resources:
        mem_mb=1000,
        runtime=30,
        slurm_extra=EXCLUSIVE,
    params:
        call=papermill("barzilai_borwein_speed", **section("barzilai_borwein", "speed_size")),


CHAPTERS["barzilai_borwein"] = [
    *rules.barzilai_borwein_tables.output,
    *rules.barzilai_borwein_speed.output,
]
