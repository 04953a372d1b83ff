name: CI

on:
  push:
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  ci:
    strategy:
      fail-fast: false
      matrix:
        part: [tests, peers, installs] # the workflow Figures builds the paper
    # A pull request from this repository has been checked by its push.
    if: github.event_name != 'pull_request' || github.event.pull_request.head.repo.fork
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0 # pip clones this checkout
      - uses: ./.github/actions/set-up
      - run: .ci/run ${{ matrix.part }}
      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() && matrix.part == 'peers' }}
        with:
          name: benchmark
          include-hidden-files: true
          path: |
            results/benchmark*.csv
            logs/
            .snakemake/log/
