"""Workflows that import ours, and the code that a user's own script depends on."""

import subprocess
import sys

from planning import dependencies

IMPORTER = """
rule all:
    input: "theirs/paper_figures/fig1_delays.png"

module paper:
    snakefile: "{snakefile}"
    config: {{"span_days": 10, "step_seconds": 3600, "site": config["site"]}}
    prefix: "theirs"

use rule * from paper as paper_*

use rule plot_binary_basis from paper as mine with:
    output: "mine.png"
"""


def test_a_module_beside_a_script_counts_as_its_code(tmp_path):
    digests = set()
    for index, text in enumerate(["A = 1", "A = 2"]):
        (folder := tmp_path / str(index)).mkdir()
        (folder / "script.py").write_text("from neighbour import A")
        (folder / "neighbour.py").write_text(text)
        digests.add(dependencies.digest(folder / "script.py"))
    assert len(digests) == 2


def test_another_workflow_imports_ours_with_a_few_settings(paper, tmp_path):
    (tmp_path / "Snakefile").write_text(IMPORTER.format(snakefile=paper.folder / "Snakefile"))
    (tmp_path / "config.yaml").write_text("samples: [a, b]\n")

    def snakemake(site, *options):
        command = [sys.executable, "-m", "snakemake", *options, "--cores", "2", "--config", site]
        done = subprocess.run(
            command, cwd=tmp_path, env=paper.environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    snakemake("site=H1")
    assert (tmp_path / "theirs/paper_figures/fig1_delays.png").exists()
    assert not (tmp_path / "results").exists()
    assert not (tmp_path / "theirs/results/binary").exists()
    assert "Nothing to be done" in snakemake("site=H1")
    assert "rule paper_plot_delays:" in snakemake("site=V1", "--dry-run")
    listing = snakemake("site=H1", "paper_all", "mine", "--dry-run")
    assert "rule mine:" in listing
    assert "output: theirs/paper_figures/fig4_binary_basis.png" in listing
