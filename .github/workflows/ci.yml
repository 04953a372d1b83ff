name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0 # pip clones this checkout
      - uses: actions/setup-python@v7
        with:
          python-version: | # the last is the default
            3.13
            3.11
      - run: .ci/run
      - uses: actions/upload-artifact@v7
        # Also after a failed check, but only if the workflow ran: the checkout has figures too.
        if: ${{ !cancelled() && hashFiles('logs/*.log') != '' }}
        with:
          name: figures
          path: |
            paper_figures/
            results/*.csv
            logs/
