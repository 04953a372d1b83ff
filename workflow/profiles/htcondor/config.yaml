# snakemake --profile workflow/profiles/htcondor
# The execute nodes must see this folder and its Python environment. Timing jobs may share a node.
executor: htcondor
jobs: 50
latency-wait: 60
default-resources:
  # The variables that a job inherits, if they are set. LIGO's clusters refuse to pass them all.
  getenv: "'HOME,PATH,PYTHONPATH'"
  request_disk: "'1GB'"
  # LIGO's clusters need an accounting group: uncomment these, with your search's tag and your name.
  # They are the attributes that `accounting_group` and `accounting_group_user` would set, since the
  # plugin reads neither command.
  # classad_AcctGroup: "'TAG'"
  # classad_AcctGroupUser: "'USER'"
  # classad_AccountingGroup: "'TAG.USER'"
set-threads: { time_ssb: 1, time_binary: 1, run_search: 1, measure_outlook: 1, run_benchmark: 2 }
