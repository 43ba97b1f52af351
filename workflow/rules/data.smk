# The classification sets: those of LIBSVM, and the user's own.


rule fetch_data:
    input:
        code=imported_by(SCRIPTS / "fetch_data.py"),
    output:
        RAW / "{dataset}.npz",
    log:
        messages=LOGS / "fetch_data/{dataset}.log",
    benchmark:
        USAGE / "fetch_data/{dataset}.tsv"
    wildcard_constraints:
        dataset=one_of(libsvm_datasets()),
    priority: PRIORITY_SETUP
    resources:
        mem_mb=4000,
        runtime=60,
    params:
        settings=dict(
            data_mirror=config["data_mirror"],
            offline=config["offline"],
            allow_stand_ins=config["allow_stand_ins"],
            libsvm_url=config["libsvm_url"],
            download_timeout=config["download_timeout"],
            download_attempts=config["download_attempts"],
        ),
    message:
        "{rule}: {wildcards.dataset}"
    script:
        "../scripts/fetch_data.py"


rule import_own_data:
    input:
        lambda wildcards: config["own_datasets"][wildcards.dataset]["path"],
        code=imported_by(SCRIPTS / "import_own_data.py"),
    output:
        RAW / "{dataset}.npz",
    log:
        messages=LOGS / "import_own_data/{dataset}.log",
    benchmark:
        USAGE / "import_own_data/{dataset}.tsv"
    wildcard_constraints:
        dataset=one_of(OWN_DATASETS),
    priority: PRIORITY_UNTIMED
    resources:
        mem_mb=4000,
        runtime=60,
    params:
        settings=lambda wildcards: config["own_datasets"][wildcards.dataset],
    message:
        "{rule}: {wildcards.dataset}"
    script:
        "../scripts/import_own_data.py"
