# snakemake --profile workflow/profiles/slurm
executor: slurm
jobs: 50
latency-wait: 60

# Add your cluster's names:
# default-resources: { slurm_account: NAME, slurm_partition: NAME }

# A timing job has its node to itself.
set-threads: { time_ssb: 1, time_binary: 1, run_search: 1, measure_outlook: 1, run_benchmark: 2 }
set-resources:
  time_ssb: &alone { slurm_extra: "'--exclusive'" }
  time_binary: *alone
  run_search: *alone
  measure_outlook: *alone
  run_benchmark: *alone
