# The library beside its peers: `make benchmark`. It needs the extra `benchmark`.


rule run_benchmark:
    """Measure every speed that the docs quote, in one run, with each output checked."""
    input:
        started,
    output:
        timings="results/benchmark.csv",
        targets="results/benchmark_targets.csv",
        scaling="results/benchmark_scaling.csv",
        table="results/report/benchmark.md",
    log:
        "logs/run_benchmark.log",
    threads: ALL_CORES
    resources:
        **needs("benchmark", minutes=20),
    params:
        **settings("seed", "timing_repeats"),
        code=code("benchmark/run_benchmark"),
    script:
        "../../scripts/benchmark/run_benchmark.py"


rule plot_benchmark:
    input:
        timings="results/benchmark.csv",
        style=STYLE,
    output:
        figure("benchmark", "Beyond the paper"),
    log:
        "logs/plot_benchmark.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        code=code("benchmark/plot_benchmark"),
    script:
        "../../scripts/benchmark/plot_benchmark.py"
