"""config.yaml's checks, and the claims' verdicts."""

from pathlib import Path

import pytest

from common.claims import CLAIMS
from common.memory import stamp_count
from planning.plans import MOST_POINTS, Plan, plan
from planning.settings import _convert, sweep_eccentricities

ROOT = Path(__file__).parents[2]
TEXT = (ROOT / "config.yaml").read_text()


def settings(path=ROOT / "config.yaml", **overrides):
    return plan(path, overrides).paper


def test_defaults_are_the_papers():
    assert stamp_count(settings()) == 525960
    assert sweep_eccentricities(settings()) == [k / 20 for k in range(19)]
    assert CLAIMS["ssb_bases"].verdict(4, settings()) == "reproduced"
    assert CLAIMS["sin_bases"].verdict(40, settings(seed=1)) == "differs"
    assert CLAIMS["ssb_speedup"].verdict(60, settings()) == "exceeded"
    assert CLAIMS["sin_bases"].verdict(34, settings(binary_tolerance="1e-6")) == "other settings"


@pytest.mark.parametrize(
    "content",
    [
        TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        ("# réglages\n" + TEXT).encode("cp1252"),
        TEXT.replace(": ", ":\t").encode(),
        TEXT.upper().encode(),
        TEXT.replace("5000", "5e3").replace("H1 #", "'h1' #").replace("10000", "10_000").encode(),
    ],
    ids=range(6),
)
def test_config_as_people_save_it(tmp_path, content):
    (tmp_path / "config.yaml").write_bytes(content)
    assert settings(tmp_path / "config.yaml") == settings()


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("tolerance", 1),
        ("ssb_tolerance", "tight"),
        ("ssb_tolerance", 0),
        ("ssb_tolerance", float("nan")),
        ("seed", 1.5),
        ("seed", True),
        ("seed", None),
        ("site", "X9"),
        ("units", 3),
        ("max_eccentricity", 1),
        ("start_gps", 6e8),
        ("span_days", 1e4),
        ("span_days", 0.001),
        ("step_seconds", 0.01),
        ("binary_training_points", 1e7),
        ("ssb_training_points", 1e12),
        ("min_period_seconds", 1e6),
    ],
)
def test_bad_value_is_one_line_that_names_the_key(key, value):
    with pytest.raises(ValueError, match=rf"^[^:\n]*{key}[^:\n]*: [^\n]+$"):
        settings(**{key: value})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT + "seed: 3\n", "seed: given twice"),
        (TEXT.replace("seed: 2018", "seed: [1, 2]"), "seed: must be a single value"),
        (TEXT.replace("seed: 2018", "seed: [1"), "not valid YAML"),
        ("seed 2018", "key: value"),
    ],
    ids=range(4),
)
def test_bad_files(tmp_path, text, message):
    (tmp_path / "config.yaml").write_text(text)
    with pytest.raises(ValueError, match=message):
        settings(tmp_path / "config.yaml")


def test_runs_take_their_own_changes(tmp_path):
    path = tmp_path / "config.yaml"
    path.write_text(TEXT + "Runs:\n\tloose: {Binary_Tolerance: 1e-6}\n\tL1:\n\t\tsite: l1\n")
    both = plan(path, {"seed": 5})
    assert both.paper == settings(seed=5)
    assert both.runs == {
        "loose": settings(seed=5, binary_tolerance=1e-6),
        "L1": settings(seed=5, site="L1"),
    }
    one = plan(path, {"run": "L1", "seed": 5})
    assert one == Plan(settings(), settings(), {"L1": both.runs["L1"]}, "L1")


@pytest.mark.parametrize("name", ["../up", "a b", "a/b", "", "{x}", ".", "Paper", 7, None, "é"])
def test_a_run_needs_a_plain_name(name):
    for overrides in ({"run": name}, {"runs": {name: {}}}):
        with pytest.raises(ValueError, match=r"^run: "):
            settings(**overrides)


def test_a_fault_in_a_listed_run_names_it():
    with pytest.raises(ValueError, match=r"^sead: no such key.*in the run other"):
        settings(runs={"other": {"sead": 1}})


def test_a_listed_run_is_the_same_alone_as_with_the_paper():
    from_a_file = {"seed": 1, "site": "L1", "runs": {"other": {"seed": 2}}}
    together = plan(ROOT / "config.yaml", from_a_file, typed={})
    alone = plan(ROOT / "config.yaml", from_a_file | {"run": "other"}, {"run": "other"})
    assert alone.runs == together.runs == {"other": settings(seed=2, site="L1")}


@pytest.mark.parametrize("text", ["", "# nothing\n", "seed: 2018\n"])
def test_absent_keys_take_the_papers_values(tmp_path, text):
    (tmp_path / "config.yaml").write_text(text)
    assert settings(tmp_path / "config.yaml") == settings()


def scanned(result):
    return [tuple(point[key] for key in result.scanned) for point in result.points.values()]


@pytest.mark.parametrize(
    "text",
    [
        "scan: {max_asini_seconds: [1, 10, 100, 3, 30], site: [L1, H1]}",
        "SCAN:\r\n\tMax_Asini_Seconds:\r\n\t- 3e1\r\n\t- 1\r\n\t- 1.0\r\n\t- 3\r\n\t- 10\r\n\t- 100"
        "\r\n\tsite: ['h1', l1]",
    ],
)
def test_a_scan_is_the_sorted_product_of_its_values(tmp_path, text):
    (tmp_path / "config.yaml").write_text(text)
    result = plan(tmp_path / "config.yaml", {"seed": 5})
    assert scanned(result) == [(x, site) for x in (1, 3, 10, 30, 100) for site in ("H1", "L1")]
    assert {point["seed"] for point in result.points.values()} == {5}
    assert plan(tmp_path / "config.yaml", {"scan": None}).builds_the_paper
    assert plan(tmp_path / "config.yaml", {"run": "x"}).run == "x"
    assert scanned(plan(tmp_path / "config.yaml", {"scan": {"seed": 1}})) == [(1,)]


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"scan": {"binary_tolerance": [1e-4, -1]}}, r"^binary_tolerance: -1.* \(in the scan\)"),
        ({"scan": {"binary_tolerence": [1]}}, "did you mean binary_tolerance"),
        ({"scan": {"seed": []}}, "^seed: has no values"),
        ({"scan": {"seed": [[1, 2]]}}, "^seed: must be a single value"),
        ({"scan": {"seed": "1, 2"}}, "^seed: '1, 2' is not"),
        ({"scan": {"min_period_seconds": [600, 1e6]}}, "^min_period_seconds: "),
        ({"scan": {"seed": list(range(26)), "units": ["TCB", "TDB"]}}, f"52 .* {MOST_POINTS} "),
        ({"scan": ["seed"]}, "^scan: must give"),
        ({"scan": {"seed": [1]}, "seed": 2}, "^seed: is both scanned and set"),
        ({"scan": {"seed": [1]}, "run": "x"}, "^scan: cannot be given with run"),
    ],
)
def test_a_bad_scan_is_refused_by_name(overrides, message):
    with pytest.raises(ValueError, match=message):
        settings(**overrides)


@pytest.mark.parametrize(
    ("kind", "text", "value"),
    [
        ({"type": "string"}, "examples/pulsar.par", "examples/pulsar.par"),
        ({"type": "string"}, "007", "007"),
        ({"type": "string", "enum": ["Fast", "slow"]}, "FAST", "Fast"),
        ({"type": "boolean"}, "False", False),
        ({"type": ["number", "null"]}, "null", None),
        ({"type": "array", "items": {"type": "number"}}, ["1", "1e-3"], [1.0, 0.001]),
        ({"type": "array"}, ["1", "a"], [1, "a"]),
        ({"type": "object", "properties": {"n": {"type": "string"}}}, {"n": "1"}, {"n": "1"}),
    ],
)
def test_a_new_setting_has_the_type_that_the_schema_declares(kind, text, value):
    assert repr(_convert(text, kind)) == repr(value)
