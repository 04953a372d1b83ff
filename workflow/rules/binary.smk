# The binary: Sections 2.2 and 3.2.

SWEEP = checked.sweep_eccentricities(config)


rule trace_anomalies:
    """Compute sin E and cos E over one orbit, for Fig. 2."""
    input:
        started,
    output:
        "results/binary/anomalies.h5",
    log:
        "logs/trace_anomalies.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        code=code("binary/trace_anomalies"),
    script:
        "../../scripts/binary/trace_anomalies.py"


rule draw_binary_training:
    """Draw the orbits to train on, as fractions of the ranges of e and T0."""
    input:
        started,
    output:
        "results/binary/training.h5",
    log:
        "logs/draw_binary_training.log",
    threads: 1
    resources:
        **needs("binary", minutes=5),
    params:
        **settings("seed", "binary_training_points", "orbit_period_seconds", "orbit_stamps"),
        code=code("binary/draw_binary_training"),
    script:
        "../../scripts/binary/draw_binary_training.py"


rule build_binary_bases:
    """Build the bases for sin E and for cos E by the greedy search of Algorithm 1."""
    input:
        training="results/binary/training.h5",
    output:
        sin="results/binary/sin_basis.h5",
        cos="results/binary/cos_basis.h5",
        build_time="results/binary/build_time.h5",
    log:
        "logs/build_binary_bases.log",
    threads: 1
    resources:
        **needs("binary", minutes=10),
    params:
        **settings("binary_tolerance", "max_eccentricity"),
        code=code("binary/build_binary_bases"),
    script:
        "../../scripts/binary/build_binary_bases.py"


rule sweep_eccentricity:
    """Build the bases for sin E and cos E, and save their sizes, for one largest eccentricity."""
    input:
        training="results/binary/training.h5",
    output:
        "results/binary/sweep/{ecc}.h5",
        sin="results/binary/sweep_bases/sin_{ecc}.h5",
        cos="results/binary/sweep_bases/cos_{ecc}.h5",
    log:
        "logs/sweep_eccentricity/{ecc}.log",
    benchmark:
        "logs/sweep_eccentricity/{ecc}.tsv"
    threads: 1
    resources:
        **needs("binary", minutes=20),
    params:
        **settings("binary_tolerance"),
        code=code("binary/sweep_eccentricity"),
    script:
        "../../scripts/binary/sweep_eccentricity.py"


rule collect_sweep:
    """Tabulate the sizes of the bases against the largest eccentricity."""
    input:
        sizes=expand("results/binary/sweep/{ecc}.h5", ecc=SWEEP),
    output:
        "results/basis_counts.csv",
    log:
        "logs/collect_sweep.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        **settings("sweep_max_eccentricity", "sweep_step"),
        code=code("binary/collect_sweep"),
    script:
        "../../scripts/binary/collect_sweep.py"


rule enrich_sweep_bases:
    """Validate the sweep's bases for sin E or cos E, and enrich them. The paper did neither."""
    input:
        bases=expand(
            "results/binary/sweep_bases/{{function}}_{ecc}.h5",
            ecc=SWEEP,
        ),
    output:
        "results/binary/enrichment/{function}.h5",
        directory("results/binary/enriched_bases/{function}"),
    log:
        "logs/enrich_sweep_bases/{function}.log",
    benchmark:
        "logs/enrich_sweep_bases/{function}.tsv"
    threads: 1
    resources:
        **needs("binary", minutes=30),
    params:
        **settings("seed", "sweep_max_eccentricity", "sweep_step"),
        **settings("enrichment_rounds", "enrichment_points"),
        code=code("binary/enrich_sweep_bases"),
    script:
        "../../scripts/binary/enrich_sweep_bases.py"


rule collect_enrichment:
    """Tabulate the errors and sizes of the sweep's bases, before and after enrichment."""
    input:
        parts=expand("results/binary/enrichment/{function}.h5", function=["sin", "cos"]),
    output:
        "results/binary_enrichment.csv",
    log:
        "logs/collect_enrichment.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        code=code("binary/collect_enrichment"),
    script:
        "../../scripts/binary/collect_enrichment.py"


rule interpolate_binary_bases:
    """Measure the bases' errors for random binaries: as built, interpolated, at other periods."""
    input:
        sin="results/binary/sin_basis.h5",
        cos="results/binary/cos_basis.h5",
    output:
        "results/binary/accuracy.h5",
    log:
        "logs/interpolate_binary_bases.log",
    benchmark:
        "logs/interpolate_binary_bases.tsv"
    threads: 1
    resources:
        **needs("binary", minutes=15),
    params:
        **settings(
            "seed",
            "binary_test_systems",
            "max_asini_seconds",
            "max_gamma_seconds",
            "min_period_seconds",
            "max_period_seconds",
        ),
        code=code("binary/interpolate_binary_bases"),
    script:
        "../../scripts/binary/interpolate_binary_bases.py"
