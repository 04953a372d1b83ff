name: Set up
description: Install Python, and restore pip's downloads and Numba's compiled loops

runs:
  using: composite
  steps:
    - uses: actions/setup-python@v7
      with:
        python-version: | # the last is the default
          3.13
          3.11
        cache: pip
        cache-dependency-path: requirements*.txt
    # A loop's file is named for its code and its processor. Each run adds its own to the last.
    - uses: actions/cache@v5
      with:
        path: src/baryrom/kernels/__pycache__/*.nbc
        key: loops-${{ hashFiles('src/baryrom/kernels/*.py', 'requirements.txt') }}-${{ github.run_id }}-${{ strategy.job-index }}
        restore-keys: loops-${{ hashFiles('src/baryrom/kernels/*.py', 'requirements.txt') }}-
