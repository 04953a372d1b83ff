"""Text that is not understood changes no number, and has the command say what it assumed."""

import io
import warnings

import h5py
import numpy as np
import pytest
from astropy.table import Table
from generated import generate
from hypothesis import given
from hypothesis import strategies as st

from baryrom.cli.times import site_for
from baryrom.inputs.clock.clock import Options
from baryrom.inputs.times.reader import read_times
from baryrom.observer.ground.sites import site_name
from baryrom.time.scales import on_scale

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


def read(content, site=None, column=None, **options):
    """Read the bytes of a file of times, and return (times in TT, site) and the warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        times = read_times(io.BufferedReader(io.BytesIO(content)), "f", column, Options(**options))
        found = np.ravel(on_scale(times.stamps, "TT").parts()).tolist(), site_for(times, site, "f")
    return found, [str(each.message) for each in caught if each.category is UserWarning]


@pytest.mark.parametrize("write", FILES)
@given(st.lists(sentences(), min_size=1, max_size=3))
def test_random_english_above_a_file(write, lines):
    found, said = read(write(lines))
    assert found == read(write([]))[0]
    assert len(said) == 1
    assert "but we assume" in said[0]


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
    content = f"# Kopiert\n# von Uhren in Parkes\n{DATE}".encode()
    assert read(content)[1] == [
        "f has text that is not understood, 'Kopiert', but we assume UTC and the site H1: confirm "
        "or correct that with --time-scale and --site"
    ]
    assert read(content, "H1", scale="UTC")[1] == []
    assert read(f"# 时间\n{GPS}".encode(), "H1", format="gps")[1] == []


@pytest.mark.parametrize(
    "content",
    [
        f"# Time zone: Europe/Rome\n{DATE}",
        f"# mission elapsed time\n{GPS}",
        f"gps_L1\n{GPS}",
        f"local_time\n{GPS}",
        f"# GPS times of Parkes\n{GPS}",
        "# times in GPS\nmjd\n58546.2",
        f"{DATE}\n# from here on, summer time\n{DATE}",
        f"{DATE} # summer time",
        f"Zeit (2 h vor UTC)\n{DATE}",
        "mjd,Skala\n58546.2,TT",
        f"Detektor,gps\nL1,{GPS}",
    ],
)
def test_any_text_that_is_not_understood_draws_the_warning(content):
    assert "but we assume" in read(content.encode())[1][0]


@pytest.mark.parametrize(
    "content",
    [
        GPS,
        f"# -----\ngps,flux\n{GPS},3",
        f"# site: L1\n# times in TT\n{DATE}",
        f"# A note\n# detector: L1\nutc\n{DATE}",
        "58546.2 # MJD",
    ],
)
def test_bare_numbers_and_a_file_that_states_what_it_holds_are_quiet(content):
    assert read(content.encode())[1] == []


@pytest.mark.parametrize(
    ("above", "scale"),
    [
        ("Date and time (TT)", "TT"),
        ("Datum und Uhrzeit der Aufnahme [TAI]", "TAI"),
        ("Start of exposure (UTC)", "UTC"),
        ("Zeit [TT(BIPM2019)]", "TT"),
        ("# timescale: tai", "TAI"),
        ("# TIMESCALE = TT", "TT"),
        ("# timesystem: gps", "GPS"),
        ("# clock: TT", "TT"),
    ],
)
@pytest.mark.parametrize("rest", ["", " 3.2", " 3.2 4 5 6"])
def test_a_scale_in_brackets_or_in_a_keyword_is_obeyed(above, scale, rest):
    assert read(f"{above}\n{DATE}{rest}".encode())[0] == read(f"{DATE} {scale}".encode())[0]


@pytest.mark.parametrize("zone", ["UTC+2", "Europe/Rome", "local", "MESZ", "+02:00"])
@pytest.mark.parametrize("words", ["Date and time", "Heure de la mesure"])
def test_a_zone_in_brackets_is_refused(words, zone):
    with pytest.raises(ValueError, match="offset"):
        read(f"{words} ({zone})\n{DATE}".encode())


@pytest.mark.parametrize("mark", ["# ", ""])
def test_times_at_the_geocentre(mark):
    found, said = read(f"{mark}GPS time at the geocentre\n{GPS}".encode())
    assert (found[1], said) == ("GEOCENTRE", [])


@pytest.mark.parametrize("form", ["ascii.csv", "ascii.ecsv", "fits", "hdf5"])
@pytest.mark.parametrize("names", [("mjd", "seconds"), ("imjd", "smjd"), ("mjd", "Sekunden")])
def test_whole_days_beside_numbers_draw_a_warning_that_a_column_ends(tmp_path, form, names):
    Table([[59105], [44800.25]], names=names).write(
        tmp_path / "f", format=form, **({"path": "table"} if form == "hdf5" else {})
    )
    content = (tmp_path / "f").read_bytes()
    assert "holds whole days" in read(content)[1][0]
    assert read(content, "H1", names[0], scale="UTC")[1] == []


def test_whole_days_that_say_so_in_each_row_draw_that_warning():
    assert "holds whole days" in read(b"MJD 59105 21600")[1][0]


def test_an_offset_in_days_needs_an_epoch():
    table = Table({"TIME": [5.0]}, meta={"TIMEUNIT": "d", "TIMEZERI": 16000, "TIMEZERF": 0.25})
    table["TIME"].unit = "s"
    table.write(stream := io.BytesIO(), format="fits")
    with pytest.raises(ValueError, match="epoch is not stated"):
        read(stream.getvalue())


def test_tdb_at_a_named_site_may_be_barycentric_already():
    assert "barycentric already" in read(b"mjd\n58546.2", "FAST", scale="TDB")[1][0]
    assert read(b"# TIMEREF = LOCAL\nmjd\n58546.2", "FAST", scale="TDB")[1] == []


@pytest.mark.parametrize("seed", range(3))
def test_a_generated_file_is_read_rightly_or_draws_a_message(seed):
    rng, right = np.random.default_rng(seed), 0
    for case in (generate(rng) for _ in range(100)):
        try:
            (parts, site), said = read(case.content, **case.options)
        except ValueError:
            continue
        gps = np.reshape(parts, (2, -1)).sum(axis=0)
        is_right = site_name(site) == site_name(case.site) and gps == pytest.approx(
            case.gps, abs=2e-3
        )
        assert gps.size == case.gps.size, case.kind
        assert is_right or said, case.kind
        right += is_right
    assert right > 30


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
