# Every other rule inherits from this one, and says in `params.call` which function to run.
rule _job:
    log:
        messages=messages("job"),
    priority: PARALLEL
    conda:
        "../../environment.yml"
    params:
        call=None,
    message:
        "{rule} {wildcards}"
    shell:
        RUN_JOB
