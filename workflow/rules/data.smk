SOURCE_KEYS = (
    "data_mirror",
    "offline",
    "allow_stand_ins",
    "libsvm_url",
    "download_timeout",
    "download_attempts",
)


use rule _job as fetch_data with:
    input:
        code("experiments.data"),
    output:
        layout.raw / "{name}.npz",
    log:
        messages=messages("fetch_data/{name}"),
    wildcard_constraints:
        name="|".join(settings["fixed_point"]["datasets"] + settings["estimator"]["datasets"]),
    priority: LONGEST
    resources:
        mem_mb=500,
        runtime=10,
    params:
        call=call(
            "experiments.data:fetch_data",
            name="{name}",
            path=layout.raw / "{name}.npz",
            settings={key: settings[key] for key in SOURCE_KEYS},
        ),


use rule _job as import_own_data with:
    input:
        own_file,
        code("experiments.data"),
    output:
        layout.raw / "{name}.npz",
    log:
        messages=messages("import_own_data/{name}"),
    wildcard_constraints:
        name="|".join(settings["own_datasets"]) or "(?!)",
    resources:
        mem_mb=4000,
        runtime=10,
    params:
        call=import_call,
