# An application of the simplex solver: rebalancing a portfolio under trading costs.


rule portfolio_prices:
    input:
        code=imported_by(SCRIPTS / "portfolio_prices.py"),
    output:
        INSTANCES / "prices.npz",
    log:
        messages=LOGS / "portfolio_prices.log",
    benchmark:
        USAGE / "portfolio_prices.tsv"
    priority: PRIORITY_UNTIMED
    resources:
        mem_mb=4000,
        runtime=60,
    message:
        "{rule}: read the stock prices"
    script:
        "../../scripts/portfolio_prices.py"


rule portfolio_backtest:
    input:
        INSTANCES / "prices.npz",
        INSTANCES / "simplex.compiled",
        notebook=NOTEBOOKS / "portfolio_backtest.ipynb",
        code=imported_by(NOTEBOOKS / "portfolio_backtest.ipynb"),
    output:
        RESULTS / "portfolio/backtest.csv",
        RESULTS / "portfolio/backtest.json",
        RESULTS / "portfolio/checks.csv",
        RESULTS / "portfolio/checks.json",
        notebook=RESULTS / "notebooks/portfolio_backtest.ipynb",
    log:
        messages=LOGS / "portfolio_backtest.log",
        notebook=LOGS / "portfolio_backtest.ipynb",
    benchmark:
        USAGE / "portfolio_backtest.tsv"
    priority: PRIORITY_UNTIMED
    threads: MAX_WORKERS
    resources:
        mem_mb=4000,
        runtime=60,
    params:
        parameters=dict(
            instance_file=INSTANCES / "prices.npz",
            start=config["portfolio"]["start"],
            costs=config["portfolio"]["costs"],
            window=config["portfolio"]["window"],
            holding=config["portfolio"]["holding"],
            risk_aversion=config["portfolio"]["risk_aversion"],
            upper=config["portfolio"]["upper"],
            results=RESULTS,
        ),
    message:
        "{rule}: the backtest at each level of costs"
    script:
        "../../scripts/run_notebook.py"


CHAPTERS["portfolio"] = Chapter(
    results=[
        *rules.portfolio_backtest.output,
    ],
    package="convexlab.experiments.portfolio",
)


rule portfolio:
    input:
        REPORTS / "portfolio.html",
