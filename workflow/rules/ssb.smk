# The solar system: Sections 2.1 and 3.1.


rule compute_track:
    """Compute the detector's track: its position and Einstein delay at every timestamp."""
    input:
        started,
    output:
        "results/ssb/track.h5",
    log:
        "logs/compute_track.log",
    threads: 1
    resources:
        **needs("ssb", minutes=5),
    params:
        **settings("site", "ephemeris", "units", "start_gps", "span_days", "step_seconds"),
        code=code("ssb/compute_track"),
    script:
        "../../scripts/ssb/compute_track.py"


rule trace_delays:
    """Compute the delays of Fig. 1, and the error of taking the Shapiro delay at the geocentre."""
    input:
        started,
    output:
        "results/ssb/delays.h5",
    log:
        "logs/trace_delays.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        **settings("site", "ephemeris", "units", "start_gps", "span_days", "step_seconds"),
        code=code("ssb/trace_delays"),
    script:
        "../../scripts/ssb/trace_delays.py"


rule draw_ssb_training:
    """Draw the sky positions to train on."""
    input:
        started,
    output:
        "results/ssb/training.h5",
    log:
        "logs/draw_ssb_training.log",
    threads: 1
    resources:
        **needs("ssb", minutes=5),
    params:
        **settings("seed", "ssb_training_points"),
        code=code("ssb/draw_ssb_training"),
    script:
        "../../scripts/ssb/draw_ssb_training.py"


rule build_ssb_basis:
    """Build the basis of the solar-system delay over the sky, by Algorithm 1's greedy search."""
    input:
        track="results/ssb/track.h5",
        training="results/ssb/training.h5",
    output:
        "results/ssb/first_basis.h5",
        build_time="results/ssb/build_time.h5",
    log:
        "logs/build_ssb_basis.log",
    benchmark:
        "logs/build_ssb_basis.tsv"
    threads: 1
    resources:
        **needs("ssb", minutes=15),
    params:
        **settings("ssb_tolerance"),
        code=code("ssb/build_ssb_basis"),
    script:
        "../../scripts/ssb/build_ssb_basis.py"


rule validate_ssb_basis:
    """Measure the basis's error at one round of new sky positions, at every timestamp."""
    input:
        track="results/ssb/track.h5",
        basis="results/ssb/first_basis.h5",
    output:
        "results/ssb/validation/{round}.h5",
    log:
        "logs/validate_ssb_basis/{round}.log",
    benchmark:
        "logs/validate_ssb_basis/{round}.tsv"
    threads: 1
    resources:
        **needs("ssb", minutes=10),
    params:
        **settings("seed", "validation_points"),
        code=code("ssb/validate_ssb_basis"),
    script:
        "../../scripts/ssb/validate_ssb_basis.py"


rule enrich_ssb_basis:
    """Rebuild the solar-system basis with the sky positions that failed validation, if any did."""
    input:
        track="results/ssb/track.h5",
        training="results/ssb/training.h5",
        basis="results/ssb/first_basis.h5",
        rounds=expand("results/ssb/validation/{round}.h5", round=range(config["validation_rounds"])),
    output:
        basis="results/ssb/basis.h5",
        validation="results/ssb/validation.h5",
    log:
        "logs/enrich_ssb_basis.log",
    threads: 1
    resources:
        **needs("ssb", minutes=60),
    params:
        **settings("validation_rounds"),
        code=code("ssb/enrich_ssb_basis"),
    script:
        "../../scripts/ssb/enrich_ssb_basis.py"


rule interpolate_ssb_basis:
    """Spline the basis to half steps, for the four-hourly table or the smooth ephemeris."""
    input:
        track="results/ssb/track.h5",
        basis="results/ssb/basis.h5",
    output:
        "results/ssb/interpolation/{kind}.h5",
    log:
        "logs/interpolate_ssb_basis/{kind}.log",
    benchmark:
        "logs/interpolate_ssb_basis/{kind}.tsv"
    threads: 1
    resources:
        **needs("spline", minutes=15),
    params:
        **settings("seed", "spline_sky_points"),
        code=code("ssb/interpolate_ssb_basis"),
    script:
        "../../scripts/ssb/interpolate_ssb_basis.py"
