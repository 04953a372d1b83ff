"""Prose never changes a number or refuses a file. At most it draws one warning."""

import io
import warnings

import h5py
import numpy as np
import pytest
from astropy.table import Table
from hypothesis import given
from hypothesis import strategies as st

from baryrom.cli.times import site_for
from baryrom.inputs.clock.clock import Options
from baryrom.inputs.times.reader import read_times

GPS, DATE = "1235711185.5", "2019-03-04T05:06:07.5"
# Words that mean something in a heading, and others. A sentence has one of the last kind.
LOADED = (
    "Unix unix TT Tai TAI Julian MJD GPS UTC TDB local time times date dates day second ms ns "
    "since after epoch et MET BAT bat barycentric heliocentric Swift Parkes L1 site telescope "
    "mission scale west cat PST zone offset 2014 1235711185 (s) [TT] (2014) Europe/Rome"
).split()
PLAIN = 'written host flares observed Ari Aasi al. swiftly good night team , ; | = : 12"'.split()
SMALL = "on by and we was with from that".split()


@st.composite
def sentences(draw):
    words = draw(st.lists(st.sampled_from(LOADED + PLAIN), min_size=2, max_size=8))
    words.insert(draw(st.integers(0, 1)), draw(st.sampled_from(SMALL)))
    return " ".join(words)


def text(body, mark="#"):
    return lambda lines: "".join(f"{mark} {line}\n" for line in lines).encode() + body.encode()


def astropy_table(form):
    def write(lines):
        table = Table({"time": [float(GPS)]}, meta={"comments": lines})
        table["time"].description = "".join(lines[:1])
        table.write(stream := io.BytesIO() if form == "fits" else io.StringIO(), format=form)
        return stream.getvalue() if form == "fits" else stream.getvalue().encode()

    return write


def hdf5(lines):
    with h5py.File(stream := io.BytesIO(), "w") as file:
        file.create_dataset("time", data=[float(GPS)]).attrs["description"] = " ".join(lines)
    return stream.getvalue()


FILES = [
    *(text(GPS + " 3.5" * count) for count in range(6)),
    text(DATE),
    text(f"{DATE},3,4", "%"),
    text(f"time;snr\n{GPS};3"),
    text("mjd flux\n58546.2 3", "//"),
    text("1235711185 500000000"),
    text("1235711185\n1235711185,5"),
    astropy_table("ascii.ecsv"),
    astropy_table("fits"),
    hdf5,
]


BODIES = [f"{time}{' 3.2' * count}" for time in (GPS, DATE) for count in range(5)] + [f"1 {GPS}"]


def read(content, site=None, **options):
    """The time, the site, and the warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        times = read_times(io.BufferedReader(io.BytesIO(content)), "f", None, Options(**options))
        found = np.ravel(times.stamps.parts()).tolist(), site_for(times, site, "f")
    return found, [str(each.message) for each in caught if each.category is UserWarning]


@pytest.mark.parametrize("write", FILES)
@given(st.lists(sentences(), min_size=1, max_size=3))
def test_random_english_above_a_file(write, lines):
    found, said = read(write(lines))
    assert found == read(write([]))[0]
    assert len(said) <= 1


@pytest.mark.parametrize("body", BODIES)
@pytest.mark.parametrize(
    "line",
    [
        "written on a Unix host",
        "T Tauri and TT Ari flares",
        "observed by Tai Hyun",
        "see Aasi et al. (2014)",
        "scale_factor: 1.0001",
        "timescale: 10 ms",
        "Mission: to find the missing pulsars",
        "TT Ari flares",
        "TT Ari",
        "TT Ari photometry",
        "PI: JD",
        "Epoch: MJD 55000",
        "TAI-UTC = 37",
        "Heliocentric correction: none",
        "GPS locked",
        "https://example.org/mjd/tt.txt",
        "Time zero: trigger",
        "timestamps use TT",
        "time of day",
        "times of TT Ari",
    ],
)
def test_prose_that_looks_like_more(line, body):
    assert read(f"# {line}\n{body}".encode())[0] == read(body.encode())[0]


def test_one_warning_which_options_silence():
    content = f"# We copied these from TT clocks\n# that stood at Parkes\n{DATE}".encode()
    assert read(content)[1] == [
        "f mentions TT and PARKES, but we assume UTC and H1: settle it with --time-scale and --site"
    ]
    assert read(content, "H1", scale="UTC")[1] == []
    assert (
        "UNIX, but we assume GPS"
        in read(content := f"# written on a Unix host\n{GPS}".encode())[1][0]
    )
    assert read(content, format="gps")[1] == read(f"# see Aasi et al.\n{DATE}".encode())[1] == []


@pytest.mark.parametrize(
    "line", ["NOTE: we kept these in TT", "clock: TT", "clocks keep Terrestrial Time"]
)
def test_an_unknown_keyword_is_prose(line):
    assert "mentions TT" in read(f"# {line}\n{DATE}".encode())[1][0]


@pytest.mark.parametrize("body", [*BODIES, f"id gps\n1 {GPS}", f"id,utc\n1,{DATE}"])
@pytest.mark.parametrize(
    "title",
    [
        "Observed 2017-01-01",
        "Created 2020-09-13 12:26:40 UTC",
        "Barycentred: no",
        "Unix line endings",
        "Start MJD: 57800",
        "PEPOCH = 55000",
    ],
)
def test_a_title_is_prose_too(title, body):
    assert read(f"{title}\n{body}".encode())[0] == read(body.encode())[0]


def test_scales_that_are_spelled_out():
    assert read(f"# Times in Terrestrial Time\n{DATE}".encode()) == read(f"{DATE} TT".encode())
    assert "PACIFIC" in read(f"# on Pacific time\n{DATE}".encode())[1][0]
