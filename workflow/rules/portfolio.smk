use rule _job as portfolio_prices with:
    input:
        code("experiments.instances", "experiments.portfolio"),
    output:
        instance_file("prices"),
    log:
        messages=messages("instances/prices"),
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        call=generate("experiments.portfolio", "prices"),


use rule _job as portfolio_backtest with:
    input:
        notebook_code("portfolio_backtest"),
        instance_file("prices"),
    output:
        executed("portfolio_backtest"),
        tables("portfolio", "backtest", "checks"),
    log:
        **notebook_logs("portfolio_backtest"),
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        call=papermill(
            "portfolio_backtest", instance_file=instance_file("prices"), **settings["portfolio"]
        ),


CHAPTERS["portfolio"] = [*rules.portfolio_backtest.output]
