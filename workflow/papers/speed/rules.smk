# solve_qp against other solvers. One notebook serves the report and the large benchmark.


rule speed_pilots:
    input:
        INSTANCES / "simplex.compiled",
        code=imported_by(SCRIPTS / "speed_pilots.py"),
    output:
        INSTANCES / "speed_pilots.npz",
    log:
        messages=LOGS / "speed_pilots.log",
    benchmark:
        USAGE / "speed_pilots.tsv"
    priority: PRIORITY_UNTIMED
    threads: MAX_WORKERS
    resources:
        mem_mb=4000,
        runtime=60,
    params:
        settings=dict(
            seed=config["seed"],
            sizes=config["speed"]["sizes"],
            pilots=config["speed"]["pilots"],
            cap=config["speed"]["cap"],
        ),
    message:
        "{rule}: choose each solver's fastest formulation"
    script:
        "../../scripts/speed_pilots.py"


rule speed_default:
    input:
        INSTANCES / "speed_pilots.npz",
        notebook=NOTEBOOKS / "speed.ipynb",
        code=imported_by(NOTEBOOKS / "speed.ipynb"),
    output:
        RESULTS / "speed/race.csv",
        RESULTS / "speed/race.json",
        RESULTS / "speed/accuracy.csv",
        RESULTS / "speed/accuracy.json",
        RESULTS / "speed/footprint.csv",
        RESULTS / "speed/footprint.json",
        RESULTS / "speed/cases.csv",
        RESULTS / "speed/cases.json",
        RESULTS / "speed/portfolios.csv",
        RESULTS / "speed/portfolios.json",
        notebook=RESULTS / "notebooks/speed.ipynb",
    log:
        messages=LOGS / "speed.log",
        notebook=LOGS / "speed.ipynb",
    benchmark:
        USAGE / "speed_default.tsv"
    priority: PRIORITY_TIMED
    threads: ALL_CORES
    resources:
        mem_mb=4000,
        runtime=60,
        slurm_extra="--exclusive",
    params:
        parameters=dict(
            folder="speed",
            pilot_file=INSTANCES / "speed_pilots.npz",
            seed=config["seed"],
            sizes=config["speed"]["sizes"],
            pilots=config["speed"]["pilots"],
            cap=config["speed"]["cap"],
            cases=config["speed"]["cases"],
            draws=config["speed"]["draws"],
            assets=config["speed"]["assets"],
            results=RESULTS,
        ),
    message:
        "{rule}: the race at the report's sizes (timed)"
    script:
        "../../scripts/run_notebook.py"


CHAPTERS["speed"] = Chapter(
    results=[
        *rules.speed_default.output,
    ],
    package="convexlab.experiments.speed",
)


rule speed:
    input:
        REPORTS / "speed.html",


rule speed_large:
    input:
        INSTANCES / "simplex.compiled",
        mirrored("maros-meszaros/*.mat"),
        mirrored("or-library/indtrack6.csv"),
        notebook=NOTEBOOKS / "speed.ipynb",
        code=imported_by(NOTEBOOKS / "speed.ipynb"),
    output:
        RESULTS / "benchmark/race.csv",
        RESULTS / "benchmark/race.json",
        RESULTS / "benchmark/accuracy.csv",
        RESULTS / "benchmark/accuracy.json",
        RESULTS / "benchmark/footprint.csv",
        RESULTS / "benchmark/footprint.json",
        RESULTS / "benchmark/cases.csv",
        RESULTS / "benchmark/cases.json",
        RESULTS / "benchmark/portfolios.csv",
        RESULTS / "benchmark/portfolios.json",
        notebook=RESULTS / "notebooks/speed_large.ipynb",
    log:
        messages=LOGS / "speed_large.log",
        notebook=LOGS / "speed_large.ipynb",
    benchmark:
        USAGE / "speed_large.tsv"
    priority: PRIORITY_TIMED
    threads: ALL_CORES
    resources:
        mem_mb=16000,
        runtime=480,
        slurm_extra="--exclusive",
    params:
        parameters=dict(
            folder="benchmark",
            pilots=config["speed"]["pilots"],
            mirror=config["data_mirror"],
            seed=config["seed"],
            sizes=config["benchmark"]["sizes"],
            cap=config["benchmark"]["cap"],
            cases=config["benchmark"]["cases"],
            draws=config["benchmark"]["draws"],
            assets=config["benchmark"]["assets"],
            results=RESULTS,
        ),
    message:
        "{rule}: the race on large and real problems (timed)"
    script:
        "../../scripts/run_notebook.py"


CHAPTERS["benchmark"] = Chapter(
    results=[
        *rules.speed_large.output,
    ],
    package="convexlab.experiments.speed",
    in_report=False,
)


rule benchmark:
    input:
        REPORTS / "benchmark.html",
        REPORTS / "gradient_benchmark.html",
