name: Figures

on:
  push:
  pull_request:
  workflow_dispatch:
    inputs:
      settings:
        description: "Other settings, as in config.yaml: {binary_tolerance: 1e-6, site: L1}"
        type: string

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.event_name == 'workflow_dispatch' && github.run_id || github.ref }}
  cancel-in-progress: true

jobs:
  figures:
    # A pull request from this repository has been checked by its push.
    if: github.event_name != 'pull_request' || github.event.pull_request.head.repo.fork
    runs-on: ubuntu-latest
    timeout-minutes: 120
    env:
      SETTINGS: ${{ inputs.settings }}
    steps:
      - uses: actions/checkout@v7
      - uses: ./.github/actions/set-up
      - run: .ci/figures
      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() }}
        with:
          name: figures
          include-hidden-files: true
          path: |
            check.html
            report.html
            paper_figures/*.*
            results/*.csv
            results/*.png
            results/*.pdf
            runs/*/paper_figures/
            runs/*/results/*.csv
            logs/
            runs/*/logs/
            results/scan/*/logs/
            .snakemake/log/
