# Timings, which run alone and on one thread, and the tables made from them.


rule time_ssb:
    """The rows of Table 1."""
    input:
        track="results/ssb/track.h5",
        basis="results/ssb/basis.h5",
        code=code("timing/time_ssb"),
    output:
        "results/ssb_timing.csv",
    log:
        "logs/time_ssb.log",
    threads: ALL_CORES
    resources:
        mem_mb=MEMORY_MB["spline"],
        runtime=10,
    params:
        **settings("timing_repeats"),
    script:
        "../../scripts/timing/time_ssb.py"


rule time_binary:
    """The rows of Table 2."""
    input:
        sin="results/binary/sin_basis.h5",
        cos="results/binary/cos_basis.h5",
        code=code("timing/time_binary"),
    output:
        "results/binary_timing.csv",
    log:
        "logs/time_binary.log",
    threads: ALL_CORES
    resources:
        mem_mb=MEMORY_MB["binary"],
        runtime=10,
    params:
        **settings("timing_repeats"),
    script:
        "../../scripts/timing/time_binary.py"


rule estimate_search_speedup:
    """Eq. 12 with the measured speed-ups."""
    input:
        ssb="results/ssb_timing.csv",
        binary="results/binary_timing.csv",
        code=code("timing/estimate_search_speedup"),
    output:
        "results/speedups.csv",
    log:
        "logs/estimate_search_speedup.log",
    threads: 1
    resources:
        mem_mb=MEMORY_MB["small"],
        runtime=5,
    params:
        **settings("sky_barycentring_ratio", "binary_barycentring_ratio"),
    script:
        "../../scripts/timing/estimate_search_speedup.py"


rule tabulate_ssb_timing:
    """Table 1."""
    input:
        timing="results/ssb_timing.csv",
        code=code("timing/tabulate_ssb_timing"),
    output:
        table("table1_ssb_timing"),
    log:
        "logs/tabulate_ssb_timing.log",
    threads: 1
    resources:
        mem_mb=MEMORY_MB["small"],
        runtime=5,
    script:
        "../../scripts/timing/tabulate_ssb_timing.py"


rule tabulate_binary_timing:
    """Table 2."""
    input:
        timing="results/binary_timing.csv",
        code=code("timing/tabulate_binary_timing"),
    output:
        table("table2_binary_timing"),
    log:
        "logs/tabulate_binary_timing.log",
    threads: 1
    resources:
        mem_mb=MEMORY_MB["small"],
        runtime=5,
    script:
        "../../scripts/timing/tabulate_binary_timing.py"
