# What a manuscript needs: a macro for each number, and every figure and table with its caption.


rule write_numbers:
    """Write a LaTeX macro for each claim and setting."""
    input:
        claims="results/claims.csv",
        provenance="results/provenance.csv",
    output:
        "paper_figures/numbers.tex",
    log:
        "logs/write_numbers.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        **settings(*checked.PUBLISHED),
        code=code("manuscript/write_numbers"),
    script:
        "../../scripts/manuscript/write_numbers.py"


rule write_document:
    """Write a LaTeX document that sets every figure and table under its caption."""
    input:
        numbers="paper_figures/numbers.tex",
        shown=figures_and_tables,
        captions=captions,
    output:
        "paper_figures/figures.tex",
    log:
        "logs/write_document.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        **settings(*checked.PUBLISHED),
        code=code("manuscript/write_document"),
    script:
        "../../scripts/manuscript/write_document.py"
