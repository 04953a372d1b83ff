# Timings, which run alone and on one thread, and the tables made from them.


rule compile_loops:
    """Fill Numba's cache beside other jobs, so that a job that runs alone need not compile."""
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
    """Time the steps of the solar-system delay, for Table 1."""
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
    """Time the steps of the binary delay, for Table 2."""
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
    """Estimate a whole search's speed-up by Eq. 12, from the measured timings of the delays."""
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
    """Write Table 1, the solar-system timings, in Markdown, LaTeX and HTML."""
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
    """Write Table 2, the binary timings, in Markdown, LaTeX and HTML."""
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
