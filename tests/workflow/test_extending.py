"""Users' own rules, written the ordinary way, and workflows that import ours."""

import subprocess
import sys

from common.records import read_rows

ORDINARY_RULES = """

rule note_asini:
    output: "results/asini.txt"
    params: asini=config["max_asini_seconds"]
    shell: "echo {params.asini} > {output}"

rule copy_claims:
    input: lambda wildcards: "results/claims.csv"
    output: "results/my_claims.csv"
    run: __import__("shutil").copyfile(input[0], output[0])

rule count_bytes:
    input: "results/ssb/track.h5"
    output: "results/bytes.txt"
    shell: "wc -c < {input} > {output}"

rule join_data:
    input: "data/mine.txt", "notes/asini.txt"
    output: "results/joined.txt"
    shell: "cat {input} > {output}"

rule note_elsewhere:
    input: "results/{name}.txt"
    output: "notes/{name}.txt"
    shell: "cp {input} {output}"
"""

IMPORTER = """
rule all:
    input: "theirs/paper_figures/fig1_delays.png"

module paper:
    snakefile: "{snakefile}"
    config: {{"span_days": 10, "step_seconds": 3600, "site": config["site"]}}
    prefix: "theirs"

use rule * from paper as paper_*
"""


def test_an_ordinary_rule_is_right_in_every_run(paper, tmp_path):
    other = paper.copy(tmp_path / "paper")
    with (other.folder / "workflow/rules/checks.smk").open("a") as rules:
        rules.write(ORDINARY_RULES)
    (other.folder / "data").mkdir()
    (other.folder / "data/mine.txt").write_text("first ")
    other.run("--cores", "2", "--config", "runs={x10: {max_asini_seconds: 10}}")
    other.run("--cores", "2", "--config", "run=x3", "max_asini_seconds=3")
    (other.folder / "data/mine.txt").write_text("second ")
    assert other.ran("--config", "run=x3", "scan=") >= {"x3__join_data"}
    assert (other.folder / "runs/x3/results/joined.txt").read_text() == "second 3.0\n"
    assert (other.folder / "runs/x10/results/joined.txt").read_text() == "first 10.0\n"
    other.run("--report", "report.html")
    assert "may be outdated" in (other.folder / "report.html").read_text()

    claims = []
    for folder, asini in (("", 100), ("runs/x10", 10), ("runs/x3", 3)):
        results = other.folder / folder / "results"
        assert float((results / "asini.txt").read_text()) == asini
        claims.append(read_rows(results / "my_claims.csv"))
        assert claims[-1] == read_rows(results / "claims.csv")
        size = (other.folder / "results/ssb/track.h5").stat().st_size
        assert int((results / "bytes.txt").read_text()) == size
    assert claims[0] != claims[1] != claims[2]


def test_another_workflow_imports_ours_with_a_few_settings(paper, tmp_path):
    (tmp_path / "Snakefile").write_text(IMPORTER.format(snakefile=paper.folder / "Snakefile"))
    (tmp_path / "config.yaml").write_text("samples: [a, b]\n")

    def figure_at(site):
        command = [sys.executable, "-m", "snakemake", "--cores", "2", "--config", f"site={site}"]
        done = subprocess.run(
            command, cwd=tmp_path, env=paper.environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stderr, (tmp_path / "theirs/paper_figures/fig1_delays.png").read_bytes()

    _, hanford = figure_at("H1")
    assert "Nothing to be done" in figure_at("H1")[0]
    assert figure_at("V1")[1] != hanford
    assert not (tmp_path / "results").exists()
    assert not (tmp_path / "theirs/results/binary").exists()
