"""Save the stock prices of the backtest."""

from convexlab.pipeline.job import job

with job(snakemake):
    from convexlab.experiments.instances import write_instances
    from convexlab.experiments.portfolio.prices import make_instances

    arrays = make_instances()
    write_instances(snakemake.output[0], arrays)
