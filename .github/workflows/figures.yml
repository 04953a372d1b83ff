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

jobs:
  figures:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    env:
      SETTINGS: ${{ inputs.settings }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: .ci/figures
      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() }}
        with:
          name: figures
          path: |
            check.html
            paper_figures/
            results/*.csv
            results/*.png
            results/*.pdf
            runs/*/paper_figures/
            runs/*/results/*.csv
            logs/
