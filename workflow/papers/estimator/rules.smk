# An application to ensembles: the classifier that keeps few of its members.

ESTIMATOR_DATASETS = config["estimator"]["datasets"] + OWN_DATASETS


rule estimator_pruning:
    input:
        expand(RAW / "{dataset}.npz", dataset=ESTIMATOR_DATASETS),
        notebook=NOTEBOOKS / "estimator_pruning.ipynb",
        code=imported_by(NOTEBOOKS / "estimator_pruning.ipynb"),
    output:
        RESULTS / "estimator/datasets.csv",
        RESULTS / "estimator/datasets.json",
        RESULTS / "estimator/pruning.csv",
        RESULTS / "estimator/pruning.json",
        notebook=RESULTS / "notebooks/estimator_pruning.ipynb",
    log:
        messages=LOGS / "estimator_pruning.log",
        notebook=LOGS / "estimator_pruning.ipynb",
    benchmark:
        USAGE / "estimator_pruning.tsv"
    priority: PRIORITY_UNTIMED
    threads: MAX_WORKERS
    resources:
        mem_mb=8000,
        runtime=480,
    params:
        parameters=dict(
            datasets=ESTIMATOR_DATASETS,
            raw_folder=RAW,
            seed=config["seed"],
            folds=config["estimator"]["folds"],
            members=config["estimator"]["members"],
            limits=config["estimator"]["limits"],
            results=RESULTS,
        ),
    message:
        "{rule}: accuracy against the number of members kept"
    script:
        "../../scripts/run_notebook.py"


rule estimator_speed:
    input:
        expand(RAW / "{dataset}.npz", dataset=ESTIMATOR_DATASETS),
        notebook=NOTEBOOKS / "estimator_speed.ipynb",
        code=imported_by(NOTEBOOKS / "estimator_speed.ipynb"),
    output:
        RESULTS / "estimator/prediction.csv",
        RESULTS / "estimator/prediction.json",
        notebook=RESULTS / "notebooks/estimator_speed.ipynb",
    log:
        messages=LOGS / "estimator_speed.log",
        notebook=LOGS / "estimator_speed.ipynb",
    benchmark:
        USAGE / "estimator_speed.tsv"
    priority: PRIORITY_TIMED
    threads: ALL_CORES
    resources:
        mem_mb=4000,
        runtime=60,
        slurm_extra="--exclusive",
    params:
        parameters=dict(
            datasets=ESTIMATOR_DATASETS,
            raw_folder=RAW,
            seed=config["seed"],
            members=config["estimator"]["members"],
            prediction_rows=config["estimator"]["prediction_rows"],
            results=RESULTS,
        ),
    message:
        "{rule}: the cost of a prediction (timed)"
    script:
        "../../scripts/run_notebook.py"


CHAPTERS["estimator"] = Chapter(
    results=[
        *rules.estimator_pruning.output,
        *rules.estimator_speed.output,
    ],
    package="convexlab.experiments.estimator",
)


rule estimator:
    input:
        REPORTS / "estimator.html",
