"""Cost per sample against the number of stamps."""

from common.job import Job, run
from common.plotting import PAGE, new_figure
from common.tables import read_csv

PANELS = {"even": "Solar system, stamps 60 s apart", "e = 0.2": "Binary, $e = 0.2$"}
LOOKS = {
    "astropy": "C3v-",
    "LALSuite in full": "C1s-",
    "LALSuite": "C4D-",
    "LALSuite, states kept": "C4D-",
    "exoplanet-core": "C3v-",
    "ripple, states kept": "C5P-",
    "paper's method": "C2^-",
    "baryrom": "C0o-",
    "memory limit": "k:",
}


def main(job: Job) -> None:
    rows = read_csv(job.input.timings)
    with new_figure(job, PAGE, 3.9) as figure:
        for axes, (case, title) in zip(
            figure.subplots(1, 2, sharey=True), PANELS.items(), strict=True
        ):
            for method, look in LOOKS.items():
                if mine := [row for row in rows if (row["case"], row["method"]) == (case, method)]:
                    note = "" if mine[0]["work"] in ("delay", "none") else f" ({mine[0]['work']})"
                    costs = [row["ns_per_sample"] for row in mine]
                    axes.loglog([row["stamps"] for row in mine], costs, look, label=method + note)
            axes.set(title=title, xlabel="Time stamps", ylabel="Cost (ns a sample)", xmargin=0.03)
            axes.grid(linewidth=0.3)
            axes.legend(
                loc="upper center",
                bbox_to_anchor=(0.5, -0.2),
                ncols=2,
                fontsize=7,
                columnspacing=0.6,
            )
            axes.label_outer()


if __name__ == "__main__":
    run(main)
