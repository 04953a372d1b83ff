# The paper's claims, agreement with other software, and the tolerance study.


rule collect_claims:
    """Tabulate each number of the paper beside ours, and record what ours were computed with."""
    input:
        **scopes.PRODUCTS,
        ssb_build="results/ssb/build_time.h5",
        binary_build="results/binary/build_time.h5",
        speedups="results/speedups.csv",
    output:
        claims="results/claims.csv",
        provenance="results/provenance.csv",
        provenance_page=page("provenance", "Provenance"),
        table=table("claims", "Claims"),
        times=table("times", "Claims"),
    log:
        "logs/collect_claims.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        **settings(*checked.PUBLISHED),
        revision=revision(),
        code=code("checks/collect_claims"),
    script:
        "../../scripts/checks/collect_claims.py"


rule check_claims:
    """Fail if a claim is out of range. A rule of its own, so that claims.csv is kept."""
    input:
        claims="results/claims.csv",
    output:
        touch("results/claims.ok"),
    log:
        "logs/check_claims.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        code=code("checks/check_claims"),
    script:
        "../../scripts/checks/check_claims.py"


rule measure_agreement:
    """Compute our delays less LALSuite's and astropy's, over 2017."""
    input:
        compiled=compiled("solar"),
    output:
        "results/agreement.h5",
    log:
        "logs/measure_agreement.log",
    benchmark:
        "logs/measure_agreement.tsv"
    threads: 1
    resources:
        **needs("small", minutes=10),
    params:
        **settings("seed"),
        code=code("checks/measure_agreement"),
    script:
        "../../scripts/checks/measure_agreement.py"


rule collect_agreement:
    """Tabulate our largest differences from LALSuite and astropy; fail if any is over its limit."""
    input:
        differences="results/agreement.h5",
    output:
        "results/agreement.csv",
        page("agreement", "Beyond the paper"),
    log:
        "logs/collect_agreement.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        code=code("checks/collect_agreement"),
    script:
        "../../scripts/checks/collect_agreement.py"


rule study_ssb_tolerance:
    """Measure basis size and the error reached against tolerance, for the solar-system delay."""
    input:
        track="results/ssb/track.h5",
        training="results/ssb/training.h5",
    output:
        "results/ssb_tolerance.csv",
        size_at_10ms="results/ssb/size_at_10ms.h5",
    log:
        "logs/study_ssb_tolerance.log",
    benchmark:
        "logs/study_ssb_tolerance.tsv"
    threads: 1
    resources:
        **needs("ssb", minutes=20),
    params:
        **settings("seed", "study_loosest_tolerance", "study_tightest_tolerance", "study_points"),
        code=code("checks/study_ssb_tolerance"),
    script:
        "../../scripts/checks/study_ssb_tolerance.py"


rule study_binary_tolerance:
    """Measure basis size and the error reached against tolerance, for sin E and cos E."""
    input:
        training="results/binary/training.h5",
    output:
        "results/binary_tolerance.csv",
    log:
        "logs/study_binary_tolerance.log",
    benchmark:
        "logs/study_binary_tolerance.tsv"
    threads: 1
    resources:
        **needs("binary", minutes=20),
    params:
        **settings(
            "seed",
            "study_loosest_tolerance",
            "study_tightest_tolerance",
            "study_points",
            "max_eccentricity",
        ),
        code=code("checks/study_binary_tolerance"),
    script:
        "../../scripts/checks/study_binary_tolerance.py"
