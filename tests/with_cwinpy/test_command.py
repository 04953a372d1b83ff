"""`baryrom-cwinpy-pe`, on jobs that `cwinpy_pe_pipeline` writes. Nothing is submitted."""

import configparser
import doctest
import os
import re
import runpy
import shlex
import signal
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import bilby
import dill
import numpy as np
import pytest
from cwinpy import HeterodynedData
from cwinpy.heterodyne.heterodyne import MergeLayer
from cwinpy.pe.likelihood import TargetedPulsarLikelihood
from cwinpy.pe.pe import DAG, PERunner, create_pe_parser, pe_pipeline, write_dag
from simulated_pulsars import ISOLATED, SKY, ephemerides_are_read_once, priors_about, simulate  # noqa: F401

from baryrom.cwinpy import accelerate
from baryrom.cwinpy.fast import Fast

EXECUTABLE = Path(sys.executable).with_name("baryrom-cwinpy-pe")
RESTART = 77  # the exit code at which HTCondor starts a job again
CHECK_CALLS = 4  # of CWInPy's own likelihood, by `accelerate`


class Job(NamedTuple):
    folder: Path
    command: list[str]


@pytest.fixture(autouse=True)
def no_alarm_is_left():
    """Cancel, after a test, the alarm that CWInPy sets for its periodic restart."""
    handler = signal.getsignal(signal.SIGALRM)
    yield
    signal.alarm(0)
    signal.signal(signal.SIGALRM, handler)


def write_inputs(folder, names):
    data, par = simulate(folder, ISOLATED.replace("H0 1e-24", "H0 3e-25"))
    data["H1"][0].write(folder / "H1_J0537-0001.hdf5")
    priors = priors_about(par, SKY)
    (folder / "prior.txt").write_text("".join(f"{name} = {priors[name]}\n" for name in names))


@pytest.fixture(autouse=True)
def executable_is_on_the_path(monkeypatch):
    monkeypatch.setenv("PATH", f"{EXECUTABLE.parent}{os.pathsep}{os.environ['PATH']}")


def pipeline_config(folder):
    config = configparser.ConfigParser()
    config.read_dict(
        {
            "run": {"basedir": folder},
            "pe_dag": {"submitdag": False},
            "pe_job": {"executable": EXECUTABLE.name},
            "ephemerides": {"pulsars": folder / "pulsar.par"},
            "pe": {
                "data-file": {"H1": str(folder / "H1_J0537-0001.hdf5")},
                "priors": folder / "prior.txt",
                "results": folder / "results",
                "n_parallel": 2,
                "sampler_kwargs": {"nlive": 50, "sample": "unif", "bootstrap": 0, "seed": 1},
            },
        }
    )
    return config


def jobs_of(dag_file):
    """Return a DAG file's jobs in order, with the folders and commands that HTCondor would use."""
    text, jobs = dag_file.read_text(), []
    for node, submit_file in re.findall(r"^JOB (\S+) (\S+)", text, re.MULTILINE):
        submission = (dag_file.parent / submit_file).read_text()
        executable = re.search(r"^executable = (.*)", submission, re.MULTILINE)[1]
        line = re.search(rf"^VARS {re.escape(node)} (.*)", text, re.MULTILINE)[1]
        variables = dict(re.findall(r'(\w+)="(.*?)"', line))
        folder = Path(variables.get("INITIALDIR", dag_file.parent))
        jobs.append(Job(folder, [executable, *shlex.split(variables["ARGS"])]))
    return jobs


def run_here(job, monkeypatch):
    """Run a job's script in this process, so that calls can be counted; return its exit code."""
    monkeypatch.chdir(job.folder)
    monkeypatch.setattr(sys, "argv", list(job.command))
    with pytest.raises(SystemExit) as stop:
        runpy.run_path(job.command[0], run_name="__main__")
    return stop.value.code


def count_calls(monkeypatch, owner, evict_at=None):
    calls, method = [], owner.log_likelihood

    def log_likelihood(self, *arguments):
        calls.append(None)
        if len(calls) == evict_at:
            signal.raise_signal(signal.SIGALRM)
        return method(self, *arguments)

    monkeypatch.setattr(owner, "log_likelihood", log_likelihood)
    return calls


def test_a_pipelines_job_is_accelerated_before_and_after_eviction(tmp_path, monkeypatch, capsys):
    write_inputs(tmp_path, ["h0", "raj"])
    job, parallel_job, merging = jobs_of(
        Path(pe_pipeline(config=pipeline_config(tmp_path)).dag_file)
    )
    assert job.command[0] == str(EXECUTABLE)
    stock_calls = count_calls(monkeypatch, TargetedPulsarLikelihood)
    fast_calls = count_calls(monkeypatch, Fast, evict_at=700)

    assert run_here(job, monkeypatch) == RESTART
    assert len(stock_calls) == CHECK_CALLS
    assert "the likelihood is accelerated" in capsys.readouterr().err
    assert not list(tmp_path.rglob("*_result.hdf5"))
    (checkpoint,) = tmp_path.rglob("*_resume.pickle")
    with checkpoint.open("rb") as file:
        earlier = list(dill.load(file)[0].saved_run["logl"])
    assert len(earlier) > 20

    assert run_here(job, monkeypatch) == 0
    assert len(stock_calls) == 2 * CHECK_CALLS
    fast, total = re.search(r"(\d+) of this process's (\d+)", capsys.readouterr().err).groups()
    assert 200 < int(fast) == int(total) < len(fast_calls) - 700

    (path,) = tmp_path.rglob("*_result.hdf5")
    result = bilby.read_in_result(path)
    assert result.nested_samples["log_likelihood"].tolist()[: len(earlier)] == earlier
    stock = PERunner(vars(create_pe_parser().parse_args(job.command[1:]))).likelihood
    assert type(stock) is TargetedPulsarLikelihood
    for sample in result.nested_samples.iloc[::30].to_dict("records"):
        stock.parameters = {name: sample[name] for name in result.priors}
        assert sample["log_likelihood"] == pytest.approx(stock.log_likelihood(), abs=1e-4, rel=0)

    assert run_here(parallel_job, monkeypatch) == 0
    parts = set(tmp_path.rglob("*_result.hdf5"))
    assert run_here(merging, monkeypatch) == 0
    (merged,) = set(tmp_path.rglob("*_result.hdf5")) - parts
    assert len(bilby.read_in_result(merged).posterior) > len(result.posterior)


def test_the_job_that_merges_heterodyned_files_still_does(tmp_path, monkeypatch):
    """Check that our command, given a job that merges heterodyned files, merges them.

    `cwinpy_knope_pipeline` adds such a job, which takes its executable from [pe_job] too.
    """
    halves = [str(tmp_path / name) for name in ("first.hdf5", "second.hdf5")]
    for path, times in zip(halves, np.split(1e9 + 60 * np.arange(200), 2), strict=True):
        HeterodynedData(times=times, detector="H1", fakeasd=1e-22, fakeseed=1).write(path)
    merge = {"detector": "H1", "freqfactor": 2, "pulsar": "J0537-0001", "heterodynedfiles": halves}
    merge["output"] = str(tmp_path / "whole.hdf5")
    MergeLayer(dag := DAG(), pipeline_config(tmp_path), merge)
    (job,) = jobs_of(write_dag(dag, tmp_path))
    assert job.command[0] == str(EXECUTABLE)
    assert run_here(job, monkeypatch) == 0
    assert len(HeterodynedData.read(merge["output"])) == 200


def grid_job(folder, names, *options):
    write_inputs(folder, names)
    arguments = "--par-file pulsar.par --data-file H1:H1_J0537-0001.hdf5 --prior prior.txt"
    grid = (
        "--outdir out --label run --disable-numba --grid --grid-kwargs {'grid_size':3,'save':True}"
    )
    return Job(folder, [str(EXECUTABLE), *arguments.split(), *grid.split(), *options])


def fail_to_compile(*_):
    raise RuntimeError("no\ncompiler")


@pytest.mark.parametrize(
    ("names", "options", "broken", "reason"),
    [
        (["h0"], [], False, "only amplitudes are sampled"),
        (
            ["raj"],
            ["--roq", "--roq-kwargs", "{'ntraining':20}"],
            False,
            "accelerate cannot match roq",
        ),
        (["raj"], [], True, "RuntimeError: no compiler"),
    ],
)
def test_it_says_why_and_runs_stock(tmp_path, monkeypatch, capsys, names, options, broken, reason):
    job = grid_job(tmp_path, names, *options)
    if broken:
        monkeypatch.setattr(Fast, "log_likelihood", fail_to_compile)
    stock_calls = count_calls(monkeypatch, TargetedPulsarLikelihood)
    assert run_here(job, monkeypatch) == 0
    assert f"baryrom-cwinpy-pe: running stock CWInPy: {reason}" in capsys.readouterr().err
    assert len(stock_calls) >= 3
    assert len(list((tmp_path / "out").glob("run_grid.*"))) == 1


def test_without_cwinpy_it_gives_one_line(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys\nsys.modules['cwinpy'] = None\n")
    search_path = os.pathsep.join([str(tmp_path), *sys.path])
    environment = os.environ | {"PYTHONPATH": search_path}
    run = subprocess.run([EXECUTABLE, "--help"], env=environment, capture_output=True, text=True)
    assert (run.returncode, run.stdout) == (1, "")
    (line,) = run.stderr.splitlines()
    assert "install baryrom with its extra 'cwinpy'" in line


def test_the_example_in_help(tmp_path, monkeypatch):
    write_inputs(tmp_path, ["h0", "raj"])
    (tmp_path / "H1_J0537-0001.hdf5").rename(tmp_path / "H1.hdf5")
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(accelerate.__doc__, {}, "help", None, None)
    assert doctest.DocTestRunner().run(example, clear_globs=False).failed == 0
    assert isinstance(example.globs["likelihood"].fast, Fast)
