# snakemake --workflow-profile workflow/profiles/slurm [--configfile workflow/large.yaml]
executor: slurm
jobs: 50
# Every job uses one thread. Timed jobs get their node to themselves through --exclusive instead.
max-threads: 1
latency-wait: 60
rerun-incomplete: true
# Add your site's account and partition if Slurm has no defaults for you:
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
