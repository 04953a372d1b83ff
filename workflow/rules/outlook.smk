# Section 4's outlook: the paper's method for observers in space.


rule measure_outlook:
    """Measure basis size, error and cost for a ground detector, a low orbit and LISA."""
    input:
        compiled=compiled("solar"),
    output:
        "results/outlook.h5",
    log:
        "logs/measure_outlook.log",
    benchmark:
        "logs/measure_outlook.tsv"
    threads: ALL_CORES
    resources:
        **needs("outlook", minutes=10),
    params:
        **settings("seed", "outlook_years", "outlook_step_seconds"),
        code=code("outlook/measure_outlook"),
    script:
        "../../scripts/outlook/measure_outlook.py"


rule plot_outlook:
    input:
        outlook="results/outlook.h5",
        style=STYLE,
    output:
        figure("outlook", "Beyond the paper"),
    log:
        "logs/plot_outlook.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        code=code("outlook/plot_outlook"),
    script:
        "../../scripts/outlook/plot_outlook.py"
