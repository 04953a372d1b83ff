# The binary: Sections 2.2 and 3.2.


rule trace_anomalies:
    """The eccentric anomalies of Fig. 2."""
    input:
        code=code("binary/trace_anomalies"),
    output:
        "results/binary/anomalies.h5",
    log:
        "logs/trace_anomalies.log",
    threads: 1
    resources:
        mem_mb=MEMORY_MB["small"],
        runtime=5,
    script:
        "../../scripts/binary/trace_anomalies.py"


rule draw_binary_training:
    """Orbits to train on, as fractions of the ranges of e and T0."""
    input:
        code=code("binary/draw_binary_training"),
    output:
        "results/binary/training.h5",
    log:
        "logs/draw_binary_training.log",
    threads: 1
    resources:
        mem_mb=MEMORY_MB["binary"],
        runtime=5,
    params:
        **settings("seed", "binary_training_points", "orbit_period_seconds", "orbit_stamps"),
    script:
        "../../scripts/binary/draw_binary_training.py"


rule build_binary_bases:
    """Algorithm 1 for sin E and for cos E."""
    input:
        training="results/binary/training.h5",
        code=code("binary/build_binary_bases"),
    output:
        sin="results/binary/sin_basis.h5",
        cos="results/binary/cos_basis.h5",
    log:
        "logs/build_binary_bases.log",
    threads: 1
    resources:
        mem_mb=MEMORY_MB["binary"],
        runtime=10,
    params:
        **settings("binary_tolerance", "max_eccentricity"),
    script:
        "../../scripts/binary/build_binary_bases.py"


rule sweep_eccentricity:
    """The sizes of both bases for one largest eccentricity."""
    input:
        training="results/binary/training.h5",
        code=code("binary/sweep_eccentricity"),
    output:
        "results/binary/sweep/{ecc}.h5",
    log:
        "logs/sweep_eccentricity/{ecc}.log",
    threads: 1
    resources:
        mem_mb=MEMORY_MB["binary"],
        runtime=20,
    params:
        **settings("binary_tolerance"),
    script:
        "../../scripts/binary/sweep_eccentricity.py"


rule collect_sweep:
    """The sweep as one table."""
    input:
        sizes=expand("results/binary/sweep/{ecc}.h5", ecc=checked.sweep_eccentricities(config)),
        code=code("binary/collect_sweep"),
    output:
        "results/basis_counts.csv",
    log:
        "logs/collect_sweep.log",
    threads: 1
    resources:
        mem_mb=MEMORY_MB["small"],
        runtime=5,
    script:
        "../../scripts/binary/collect_sweep.py"


rule interpolate_binary_bases:
    """The errors of random systems: as built, interpolated, and at other periods."""
    input:
        sin="results/binary/sin_basis.h5",
        cos="results/binary/cos_basis.h5",
        code=code("binary/interpolate_binary_bases"),
    output:
        "results/binary/accuracy.h5",
    log:
        "logs/interpolate_binary_bases.log",
    threads: 1
    resources:
        mem_mb=MEMORY_MB["binary"],
        runtime=15,
    params:
        **settings(
            "seed",
            "binary_test_systems",
            "max_asini_seconds",
            "max_gamma_seconds",
            "min_period_seconds",
            "max_period_seconds",
        ),
    script:
        "../../scripts/binary/interpolate_binary_bases.py"
