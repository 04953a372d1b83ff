# Timings, which run alone and on one thread, and the tables made from them.


rule compile_loops:
    """Compile beside other jobs, which a job that runs alone would keep waiting."""
    input:
        started,
    output:
        touch("results/compiled/{subject}.ok"),
    log:
        "logs/compile_loops/{subject}.log",
    benchmark:
        "logs/compile_loops/{subject}.tsv"
    priority: 1
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        code=code("timing/compile_loops"),
    script:
        "../../scripts/timing/compile_loops.py"


rule time_ssb:
    """The rows of Table 1."""
    input:
        compiled=compiled("solar"),
        track="results/ssb/track.h5",
        basis="results/ssb/basis.h5",
    output:
        "results/ssb_timing.csv",
    log:
        "logs/time_ssb.log",
    benchmark:
        "logs/time_ssb.tsv"
    threads: ALL_CORES
    resources:
        **needs("spline", minutes=10),
    params:
        **settings("timing_repeats"),
        code=code("timing/time_ssb"),
    script:
        "../../scripts/timing/time_ssb.py"


rule time_binary:
    """The rows of Table 2."""
    input:
        compiled=compiled("binary"),
        sin="results/binary/sin_basis.h5",
        cos="results/binary/cos_basis.h5",
    output:
        "results/binary_timing.csv",
    log:
        "logs/time_binary.log",
    threads: ALL_CORES
    resources:
        **needs("binary", minutes=10),
    params:
        **settings("timing_repeats"),
        code=code("timing/time_binary"),
    script:
        "../../scripts/timing/time_binary.py"


rule estimate_search_speedup:
    """Eq. 12 with the measured speed-ups."""
    input:
        ssb="results/ssb_timing.csv",
        binary="results/binary_timing.csv",
    output:
        "results/speedups.csv",
    log:
        "logs/estimate_search_speedup.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        **settings("sky_barycentring_ratio", "binary_barycentring_ratio"),
        code=code("timing/estimate_search_speedup"),
    script:
        "../../scripts/timing/estimate_search_speedup.py"


rule tabulate_ssb_timing:
    """Table 1."""
    input:
        timing="results/ssb_timing.csv",
    output:
        table("table1_ssb_timing"),
    log:
        "logs/tabulate_ssb_timing.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        code=code("timing/tabulate_ssb_timing"),
    script:
        "../../scripts/timing/tabulate_ssb_timing.py"


rule tabulate_binary_timing:
    """Table 2."""
    input:
        timing="results/binary_timing.csv",
    output:
        table("table2_binary_timing"),
    log:
        "logs/tabulate_binary_timing.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        code=code("timing/tabulate_binary_timing"),
    script:
        "../../scripts/timing/tabulate_binary_timing.py"
