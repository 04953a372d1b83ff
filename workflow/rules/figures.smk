# One rule for each figure. They read results and draw.


rule plot_delays:
    input:
        delays="results/ssb/delays.h5",
        style=STYLE,
    output:
        figure("fig1_delays"),
    log:
        "logs/plot_delays.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        code=code("figures/plot_delays"),
    script:
        "../../scripts/figures/plot_delays.py"


rule plot_eccentric_anomaly:
    input:
        anomalies="results/binary/anomalies.h5",
        style=STYLE,
    output:
        figure("fig2_eccentric_anomaly"),
    log:
        "logs/plot_eccentric_anomaly.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        code=code("figures/plot_eccentric_anomaly"),
    script:
        "../../scripts/figures/plot_eccentric_anomaly.py"


rule plot_ssb_basis:
    input:
        basis="results/ssb/basis.h5",
        style=STYLE,
    output:
        figure("fig3_ssb_basis"),
    log:
        "logs/plot_ssb_basis.log",
    threads: 1
    resources:
        **needs("ssb", minutes=5),
    params:
        code=code("figures/plot_ssb_basis"),
    script:
        "../../scripts/figures/plot_ssb_basis.py"


rule plot_binary_basis:
    input:
        sin="results/binary/sin_basis.h5",
        cos="results/binary/cos_basis.h5",
        style=STYLE,
    output:
        figure("fig4_binary_basis"),
    log:
        "logs/plot_binary_basis.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        code=code("figures/plot_binary_basis"),
    script:
        "../../scripts/figures/plot_binary_basis.py"


rule plot_basis_counts:
    input:
        counts="results/basis_counts.csv",
        style=STYLE,
    output:
        figure("fig5_basis_counts"),
    log:
        "logs/plot_basis_counts.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        code=code("figures/plot_basis_counts"),
    script:
        "../../scripts/figures/plot_basis_counts.py"


rule plot_ssb_validation:
    input:
        validation="results/ssb/validation.h5",
        style=STYLE,
    output:
        figure("fig6_ssb_validation"),
    log:
        "logs/plot_ssb_validation.log",
    threads: 1
    resources:
        **needs("ssb", minutes=5),
    params:
        code=code("figures/plot_ssb_validation"),
    script:
        "../../scripts/figures/plot_ssb_validation.py"


rule plot_ssb_interpolation:
    input:
        table="results/ssb/interpolation/table.h5",
        smooth="results/ssb/interpolation/smooth.h5",
        style=STYLE,
    output:
        figure("fig7_ssb_interpolation"),
    log:
        "logs/plot_ssb_interpolation.log",
    threads: 1
    resources:
        **needs("ssb", minutes=5),
    params:
        code=code("figures/plot_ssb_interpolation"),
    script:
        "../../scripts/figures/plot_ssb_interpolation.py"


rule plot_binary_accuracy:
    input:
        accuracy="results/binary/accuracy.h5",
        style=STYLE,
    output:
        figure("fig8_binary_accuracy"),
    log:
        "logs/plot_binary_accuracy.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        code=code("figures/plot_binary_accuracy"),
    script:
        "../../scripts/figures/plot_binary_accuracy.py"


rule plot_tolerance_study:
    input:
        ssb="results/ssb_tolerance.csv",
        binary="results/binary_tolerance.csv",
        style=STYLE,
    output:
        figure("tolerance_study", "Beyond the paper"),
    log:
        "logs/plot_tolerance_study.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        code=code("figures/plot_tolerance_study"),
    script:
        "../../scripts/figures/plot_tolerance_study.py"


rule plot_search:
    input:
        runs=expand("results/search/{search}_run.h5", search=["sky", "binary"]),
        style=STYLE,
    output:
        figure("search", "Beyond the paper"),
    log:
        "logs/plot_search.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        code=code("figures/plot_search"),
    script:
        "../../scripts/figures/plot_search.py"


rule plot_binary_enrichment:
    input:
        enrichment="results/binary_enrichment.csv",
        style=STYLE,
    output:
        figure("binary_enrichment", "Beyond the paper"),
    log:
        "logs/plot_binary_enrichment.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        code=code("figures/plot_binary_enrichment"),
    script:
        "../../scripts/figures/plot_binary_enrichment.py"
