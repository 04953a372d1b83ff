# snakemake --profile workflow/profiles/htcondor
# The execute nodes must see this folder and its Python environment. Timing jobs may share a node.
executor: htcondor
jobs: 50
latency-wait: 60
default-resources:
  getenv: true
  request_disk: "'1GB'"
set-threads: { time_ssb: 1, time_binary: 1, run_search: 1, measure_outlook: 1, run_benchmark: 2 }
