"""A scan's table is what a build at each point gives, for no more work than it needs."""

import base64

from common.claims import CLAIMS
from common.records import read_rows
from papers import Paper, published

UNTIMED = [name for name, claim in CLAIMS.items() if not claim.timed]
TABLE_JOBS = {"collect_scan", "plot_scan"}


def scan(text):
    return "--config", f"scan={{{text}}}"


def test_a_scan(paper, tmp_path):
    other = paper.copy(tmp_path / "paper")
    before = published(other, "results/*/*.h5")
    jobs = other.ran(*scan("max_asini_seconds: [100, 3, 30]"))
    assert jobs == TABLE_JOBS | {
        *("point1__interpolate_binary_bases", "point2__interpolate_binary_bases"),
        *("point1__measure_point", "point2__measure_point", "point3__measure_point"),
    }
    longer = scan("max_asini_seconds: [100, 3, 30, 10]")
    new = {"point2__interpolate_binary_bases", "point2__measure_point"}
    assert other.ran(*longer) == TABLE_JOBS | new
    assert published(other, "results/*/*.h5") == before
    assert other.would_run() == set()

    rows = read_rows(other.folder / "results/scan.csv")
    assert list(rows[0]) == ["max_asini_seconds", *UNTIMED]
    assert [float(row["max_asini_seconds"]) for row in rows] == [3, 10, 30, 100]
    other.run("--cores", "2", "--config", "max_asini_seconds=10", "--", "results/claims.csv")
    claims = read_rows(other.folder / "results/claims.csv")
    assert all(rows[1][row["claim"]] == row["reproduced"] for row in claims[: len(UNTIMED)])

    other.run("--cores", "2", *longer)
    other.run("--report", "report.html", *longer)
    page = (other.folder / "report.html").read_text()
    for name in ("scan.png", "report/scan_table.html"):
        assert base64.b64encode((other.folder / "results" / name).read_bytes()).decode() in page
    assert "(outdated)" not in page


def test_points_share_without_the_paper(paper, tmp_path):
    other = Paper(tmp_path / "paper", paper.site)
    jobs = other.ran(*scan("max_asini_seconds: [10, 30], max_gamma_seconds: [0, 1]"))
    later = {job.partition("__")[2] for job in jobs - TABLE_JOBS if "point1" not in job}
    assert later == {"interpolate_binary_bases", "measure_point"}
    assert {job for job in jobs if "plot" in job or "time_" in job} == {"plot_scan"}
    assert not (other.folder / "paper_figures").exists()

    first = scan("max_asini_seconds: [3, 30], max_gamma_seconds: 1")
    new = {"point1__interpolate_binary_bases", "point1__measure_point"}
    assert other.would_run(*first) == TABLE_JOBS | new
    done = other.run(*first, "--dry-run", "--", "results/claims.csv", check=False)
    assert "A scan never writes the paper's results/claims.csv" in done.stderr
