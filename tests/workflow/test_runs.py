"""A named run is the whole paper at other settings, users' own rules included."""

import base64
import json
import re
import shutil

import pytest

from common.tables import read_csv
from papers import published

SETTINGS = "site=L1 units=TDB ssb_tolerance=30 max_eccentricity=0.6 label=0_a&{b}% flag=yes".split()
SCHEMA = """
  label: { type: string, default: examples/pulsar.par }
  flag: { type: boolean, default: false }
"""
RULES = """
rule note_site:
    output: temp("results/site.txt")
    params: site=config["site"]
    shell: "echo {params.site} > {output}"

rule join_data:
    input: "data/mine.txt", "notes/site.txt"
    output: "results/joined.txt"
    shell: "cat {input} > {output}"

rule note_elsewhere:
    input: "results/{name}.txt"
    output: "notes/{name}.txt"
    shell: "cp {input} {output}"

rule as_in_an_earlier_release:
    input: sealed("as_in_an_earlier_release", claims="results/{name}.csv", style=STYLE)
    output: "results/copy_of_{name}.txt"
    shell: "cat {input.claims} {input.style} > {output}"

rule measure_copy:
    input: "results/copy_of_claims.txt", local("data")
    output: "results/measures/lines.csv"
    shell: "(echo lines; wc -l < {input[0]}) > {output}"
"""


@pytest.fixture(scope="module")
def both(paper):
    """Return the paper with a user's own rules and settings, and the run `other` beside it."""
    paper.add_rules(RULES)
    with (paper.folder / "workflow/config.schema.yaml").open("a") as schema:
        schema.write(SCHEMA)
    (paper.folder / "data").mkdir()
    (paper.folder / "data/mine.txt").write_text("first ")
    paper.run("--cores", "2")
    before = published(paper, "results/**/*.h5")
    paper.printed = paper.run("--cores", "2", "--config", "run=other", *SETTINGS).stderr
    assert published(paper, "results/**/*.h5") == before
    return paper


def test_it_has_all_that_the_paper_has(both):
    for path in published(both, "results/**/*.h5"):
        assert (both.folder / "runs/other" / path.relative_to(both.folder)).exists()
    assert both.would_run("--config", "run=other") == both.would_run() == set()


def test_it_ends_with_its_answer(both):
    assert (
        "The run other, with site=L1 units=TDB step_seconds=3600 ssb_tolerance=30" in both.printed
    )
    assert "Basis vectors for the whole sky: 4 → 3" in both.printed
    assert re.search("bases miss their tolerance.*: raise binary_training_points", both.printed)


def test_its_words_are_true_of_it(both):
    folder = both.folder / "runs/other/paper_figures"
    assert "sin E, e up to 0.6" in (folder / "claims.md").read_text()
    assert "(3 evaluations)" in (folder / "table1_ssb_timing.md").read_text()
    document = (folder / "figures.tex").read_text()
    assert "at L1, in TDB" in document
    assert r"eccentricities up to 0.6, with a tolerance of $10^{-8}$" in document
    for path in {*folder.glob("*.pdf"), *folder.glob("*.tex")}:
        assert path.name in document or path.stem in ("figures", "numbers")
    macros = dict(re.findall(r"(?m)^\\def\\(\w+)\{(.*)\}% ", (folder / "numbers.tex").read_text()))
    assert macros["claimSsbBases"] == r"\ensuremath{3}"
    assert macros["settingBinaryTolerance"] == r"\ensuremath{10^{-8}}"
    assert (macros["settingLabel"], macros["settingFlag"]) == (r"0\_a\&\{b\}\%", "true")


def test_the_comparison(both, tmp_path):
    rows = {row["run"]: row for row in read_csv(both.folder / "results/runs.csv")}
    assert rows["paper"]["changed"] == ""
    assert rows["other"]["changed"] == " ".join(SETTINGS).replace("yes", "true")
    assert rows["other"]["sin_bases"] > rows["paper"]["sin_bases"]
    assert rows["other"]["lines"] == rows["paper"]["lines"] > 37
    copy = both.copy(tmp_path / "paper")
    shutil.rmtree(copy.folder / "runs")
    assert copy.ran() == {"collect_runs", "plot_runs"}
    assert list(copy.labels()) == ["paper"]


def test_ordinary_rules_are_right_in_each_folder(both, tmp_path):
    copy = both.copy(tmp_path / "paper")
    (copy.folder / "data/mine.txt").write_text("second ")
    copy.run("--cores", "2", "--config", "run=other", "--", "join_data")
    assert (copy.folder / "runs/other/results/joined.txt").read_text() == "second L1\n"
    assert (copy.folder / "results/joined.txt").read_text() == "first H1\n"
    assert not list(copy.folder.glob("**/results/site.txt"))
    own = (copy.folder / "runs/other/results/claims.csv").read_text()
    assert (copy.folder / "runs/other/results/copy_of_claims.txt").read_text().startswith(own)


def test_a_plain_name_is_the_runs_and_the_papers_files_are_refused(both):
    run = "--config", "run=x", "binary_test_systems=9"
    for rule in ("trace_anomalies", "x__trace_anomalies"):
        listing = both.run("--dry-run", *run, "--", rule).stdout
        assert re.findall("output: (.*)", listing) == ["runs/x/results/binary/anomalies.h5"]
    done = both.run("--dry-run", *run, "--", "results/claims.csv", check=False)
    assert done.returncode != 0
    assert "or for runs/x/results/claims.csv" in done.stderr.splitlines()[-1]


def test_any_name_works_and_a_new_one_that_changes_nothing_warns(both):
    names = "runs", "config", "rules", "all", "plot_delays", "lambda"
    runs = ", ".join(f"{name}: {{max_asini_seconds: 3}}" for name in names)
    jobs = both.would_run("--config", f"runs={{{runs}}}")
    assert {f"{name}__plot_binary_accuracy" for name in names} <= jobs
    done = both.run("--dry-run", "--config", "run=True")
    assert "the new run True changes no setting" in done.stderr


def test_the_report_keeps_a_listed_run_apart(both):
    both.run("--report", "report.html", "--config", "runs={other: {}}")
    page = (both.folder / "report.html").read_text()
    categories = json.loads(re.search(r"var categories = (.*);\s*</script>", page)[1])
    for folder, category in (("", "Figures of the paper"), ("runs/other/", "The run other")):
        path = f"{folder}paper_figures/fig8_binary_accuracy.png"
        assert [name for name in categories if f"'{path}'" in str(categories[name])] == [category]
        assert base64.b64encode((both.folder / path).read_bytes()).decode() in page
    assert "eccentricities up to 0.6" in page


def test_a_run_of_an_earlier_release_carries_on(both, tmp_path):
    """Check that a run keeps its settings when an earlier release made it.

    Its provenance lacks some settings, and Snakemake has no record of its files.
    """
    copy = both.copy(tmp_path / "paper")
    old = copy.folder / "runs/old"
    (old / "results").mkdir(parents=True)
    for name in ("claims.csv", "provenance.csv"):
        shutil.copy(copy.folder / "results" / name, old / "results")
    lines = (old / "results/provenance.csv").read_text().splitlines(keepends=True)
    (old / "results/provenance.csv").write_text("".join(x for x in lines if "enrich" not in x))
    saved = json.loads((copy.folder / "runs/other/settings.json").read_text())
    (old / "settings.json").write_text(json.dumps(saved | {"enrichment_rounds": 7}))
    copy.run("--cores", "2")
    assert copy.labels()["old"] == "enrichment_rounds=7"
    assert "enrichment_rounds=7" in copy.run("--dry-run", "--config", "run=old").stderr
