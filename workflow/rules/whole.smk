# The experiment's rules, and the targets that gather their outputs.

EARLIER_RULES = {each.name for each in workflow.rules}


include: "common.smk"
include: "paper.smk"
include: "manuscript.smk"


OWN_RULES = {each.name for each in workflow.rules} - EARLIER_RULES


rule paper:
    """Build only the paper's own figures, tables and claims."""
    input:
        started,
        expand(
            "paper_figures/{name}.{form}",
            name=[
                "fig1_delays",
                "fig2_eccentric_anomaly",
                "fig3_ssb_basis",
                "fig4_binary_basis",
                "fig5_basis_counts",
                "fig6_ssb_validation",
                "fig7_ssb_interpolation",
                "fig8_binary_accuracy",
            ],
            form=["png", "pdf"],
        ),
        expand(
            "paper_figures/{name}.{form}",
            name=["table1_ssb_timing", "table2_binary_timing", "claims", "times"],
            form=["md", "tex"],
        ),
        "paper_figures/numbers.tex",
        "results/claims.ok",
        "settings.json" if "run" in config else [],
