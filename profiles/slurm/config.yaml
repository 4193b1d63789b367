# snakemake --profile profiles/slurm [--default-resources slurm_account=… slurm_partition=…]
# Each rule states its own memory and run time.
executor: slurm
jobs: 100
latency-wait: 60
