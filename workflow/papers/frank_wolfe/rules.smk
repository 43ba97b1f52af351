# The Frank-Wolfe method for optimising from samples.


rule frank_wolfe_regret:
    input:
        notebook=NOTEBOOKS / "frank_wolfe_regret.ipynb",
        code=imported_by(NOTEBOOKS / "frank_wolfe_regret.ipynb"),
    output:
        RESULTS / "frank_wolfe/regret.csv",
        RESULTS / "frank_wolfe/regret.json",
        RESULTS / "frank_wolfe/path.csv",
        RESULTS / "frank_wolfe/path.json",
        RESULTS / "frank_wolfe/proposition_1.csv",
        RESULTS / "frank_wolfe/proposition_1.json",
        RESULTS / "frank_wolfe/proposition_2.csv",
        RESULTS / "frank_wolfe/proposition_2.json",
        RESULTS / "frank_wolfe/tight.csv",
        RESULTS / "frank_wolfe/tight.json",
        RESULTS / "frank_wolfe/domains.csv",
        RESULTS / "frank_wolfe/domains.json",
        RESULTS / "frank_wolfe/later_landscapes.csv",
        RESULTS / "frank_wolfe/later_landscapes.json",
        notebook=RESULTS / "notebooks/frank_wolfe_regret.ipynb",
    log:
        messages=LOGS / "frank_wolfe_regret.log",
        notebook=LOGS / "frank_wolfe_regret.ipynb",
    benchmark:
        USAGE / "frank_wolfe_regret.tsv"
    priority: PRIORITY_UNTIMED
    threads: MAX_WORKERS
    resources:
        mem_mb=8000,
        runtime=480,
    params:
        parameters=dict(
            seed=config["seed"],
            draws=config["frank_wolfe"]["draws"],
            base=config["frank_wolfe"]["base"],
            levels=config["frank_wolfe"]["levels"],
            results=RESULTS,
        ),
    message:
        "{rule}: regret, and the paper's propositions"
    script:
        "../../scripts/run_notebook.py"


rule frank_wolfe_speed:
    input:
        notebook=NOTEBOOKS / "frank_wolfe_speed.ipynb",
        code=imported_by(NOTEBOOKS / "frank_wolfe_speed.ipynb"),
    output:
        RESULTS / "frank_wolfe/speed.csv",
        RESULTS / "frank_wolfe/speed.json",
        notebook=RESULTS / "notebooks/frank_wolfe_speed.ipynb",
    log:
        messages=LOGS / "frank_wolfe_speed.log",
        notebook=LOGS / "frank_wolfe_speed.ipynb",
    benchmark:
        USAGE / "frank_wolfe_speed.tsv"
    priority: PRIORITY_TIMED
    threads: ALL_CORES
    resources:
        mem_mb=4000,
        runtime=60,
        slurm_extra="--exclusive",
    params:
        parameters=dict(
            seed=config["seed"],
            speed_samples=config["frank_wolfe"]["speed_samples"],
            results=RESULTS,
        ),
    message:
        "{rule}: the cost on many samples (timed)"
    script:
        "../../scripts/run_notebook.py"


rule frank_wolfe_steps:
    input:
        notebook=NOTEBOOKS / "frank_wolfe_steps.ipynb",
        code=imported_by(NOTEBOOKS / "frank_wolfe_steps.ipynb"),
    output:
        RESULTS / "frank_wolfe/steps.csv",
        RESULTS / "frank_wolfe/steps.json",
        RESULTS / "frank_wolfe/step_curves.csv",
        RESULTS / "frank_wolfe/step_curves.json",
        notebook=RESULTS / "notebooks/frank_wolfe_steps.ipynb",
    log:
        messages=LOGS / "frank_wolfe_steps.log",
        notebook=LOGS / "frank_wolfe_steps.ipynb",
    benchmark:
        USAGE / "frank_wolfe_steps.tsv"
    priority: PRIORITY_TIMED
    threads: ALL_CORES
    resources:
        mem_mb=4000,
        runtime=60,
        slurm_extra="--exclusive",
    params:
        parameters=dict(
            seed=config["seed"],
            race_size=config["frank_wolfe"]["race_size"],
            results=RESULTS,
        ),
    message:
        "{rule}: the race of step rules, and against copt (timed)"
    script:
        "../../scripts/run_notebook.py"


CHAPTERS["frank_wolfe"] = Chapter(
    results=[
        *rules.frank_wolfe_regret.output,
        *rules.frank_wolfe_speed.output,
        *rules.frank_wolfe_steps.output,
    ],
    package="convexlab.experiments.frank_wolfe",
)


rule frank_wolfe:
    input:
        REPORTS / "frank_wolfe.html",
