"""A keyword means the same in every format: it is applied, or the file is refused."""

import gzip
import io
import warnings

import astropy.units as u
import h5py
import numpy as np
import pytest
from astropy.coordinates import EarthLocation
from astropy.io import fits
from astropy.table import Table
from astropy.time import Time, TimeDelta

from baryrom import Barycenter, Trajectory
from baryrom.cli.times import site_for
from baryrom.inputs.clock.clock import Options
from baryrom.inputs.metadata.places import choose_site
from baryrom.inputs.times.reader import read_times
from baryrom.time.arguments import as_stamps
from common.spacecraft import NICER_EPOCH_GPS, write_orbit

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
TT = {"MJDREF": 50814.0, "TIMESYS": "TT"}
EPOCH = Time(50814, format="mjd", scale="tt")


def as_fits(columns, cards, primary=False, more=()):
    table, first = fits.table_to_hdu(Table(columns)), fits.PrimaryHDU()
    (first if primary else table).header.update(cards)
    fits.HDUList([first, table, *more]).writeto(stream := io.BytesIO(), output_verify="ignore")
    return stream.getvalue()


def as_ecsv(columns, cards):
    meta = {key.lower(): value for key, value in cards.items()}
    Table(columns, meta=meta).write(text := io.StringIO(), format="ascii.ecsv")
    return text.getvalue().encode()


def as_hdf5(columns, cards):
    with h5py.File(stream := io.BytesIO(), "w") as file:
        file.attrs.update(cards)
        for name, values in columns.items():
            file[f"events/{name}"] = values
    return stream.getvalue()


def as_astropy_hdf5(columns, cards):
    with h5py.File(stream := io.BytesIO(), "w") as file:
        Table(columns, meta=cards).write(file, path="data", serialize_meta=True)
    return stream.getvalue()


def as_text(columns, cards):
    lines = [f"# {key} = {value!r}" for key, value in cards.items()] + [",".join(columns)]
    lines += [",".join(map(str, row)) for row in zip(*columns.values(), strict=True)]
    return "\n".join(lines).encode()


def as_primary(columns, cards):
    return gzip.compress(as_fits(columns, cards, primary=True))


every_format = pytest.mark.parametrize(
    "write", [as_fits, as_primary, as_ecsv, as_hdf5, as_astropy_hdf5, as_text]
)


def read(content, column=None, **options):
    content = content.encode() if isinstance(content, str) else content
    return read_times(io.BufferedReader(io.BytesIO(content)), "file", column, Options(**options))


def assert_is(times, expected):
    stamps = as_stamps(expected, terrestrial=False)
    assert times.stamps.scale == stamps.scale
    assert np.abs(np.subtract(times.stamps.parts(), stamps.parts()).sum(axis=0)).max() < 1e-9


def after(epoch, seconds):
    return epoch + TimeDelta(seconds, format="sec")


@every_format
@pytest.mark.parametrize(
    ("cards", "value", "expected"),
    [
        (TT, 8e8, after(EPOCH, 8e8)),
        (TT | {"TIMESYS": "tdb"}, 8e8, after(Time(50814, format="mjd", scale="tdb"), 8e8)),
        (TT | {"TIMEZERO": 3.25}, 8e8, after(EPOCH, 8e8 + 3.25)),
        (TT | {"TIMEZERI": 700000000, "TIMEZERF": 0.5}, 2.0, after(EPOCH, 7e8 + 2.5)),
        (TT | {"TIMEUNIT": "min", "TIMEOFFS": -2.0}, 1e7, after(EPOCH, 6e8 - 120)),
        (TT | {"TIMEUNIT": "h"}, 1e5 + 0.5, after(EPOCH, 3.6e8 + 1800)),
        (TT | {"TIMEUNIT": "a"}, 20.0, after(EPOCH, 20 * 365.25 * 86400)),
        (TT | {"TIMEUNIT": "ns"}, 8 * 10**17 + 1, after(after(EPOCH, 8e8), 1e-9)),
        (TT | {"TIMESYS": "IAT"}, 8e8, after(Time(50814, format="mjd", scale="tai"), 8e8)),
        (
            TT | {"TIMESYS": "UTC", "TIMEUNIT": "d"},
            7000.5,
            after(Time("1998-01-01"), 7000.5 * 86400),
        ),
        ({"JDREF": 2450814.5, "TIMESYS": "TT(TAI)"}, 8e8, after(EPOCH, 8e8)),
        (
            {"DATEREF": "2010-01-01T06:00:00", "TIMESYS": "UTC"},
            3e8,
            after(Time("2010-01-01T06:00"), 3e8),
        ),
        (
            {"BJDREFI": 2454833, "BJDREFF": 0.0, "TIMESYS": "TDB", "TIMEUNIT": "d"},
            131.5,
            Time(2454964.5, format="jd", scale="tdb"),
        ),
    ],
)
def test_keywords_that_move_a_time(write, cards, value, expected):
    assert_is(read(write({"time": [value]}, cards)), expected)


@every_format
@pytest.mark.parametrize(
    ("cards", "site"),
    [
        ({}, "H1"),
        ({"TIMEREF": "solarsystem"}, "barycentre"),
        ({"TREFPOS": "GEOCENTER", "TELESCOP": "NICER"}, "geocentre"),
        ({"TELESCOP": "Parkes"}, "PARKES"),
        ({"DETECTOR": "L1"}, "L1"),
        ({"CHANNEL": "V1:Hrec_hoft"}, "V1"),
        ({"OBSGEO-L": 16.5, "OBSGEO-B": -23.25, "OBSGEO-H": 1835.0}, None),
        ({"GEOLON": 16.5, "GEOLAT": -23.25, "ALTITUDE": 1835.0, "TELESCOP": "CTA"}, None),
    ],
)
def test_keywords_that_move_the_site(write, cards, site):
    if site is None:
        place = EarthLocation.from_geodetic(16.5, -23.25, 1835.0)
        site = pytest.approx([axis.value for axis in place.geocentric], abs=1e-3)
    assert choose_site(read(write({"time": [8e8]}, TT | cards)).place, None, "file") == site


@every_format
@pytest.mark.parametrize(
    ("cards", "message"),
    [
        ({"TELESCOP": "eROSITA"}, "give its orbit file"),
        ({"OBSORBIT": "orbit.fits"}, "give its orbit file"),
        ({"TELESCOP": "Backyard"}, "names Backyard.*--site"),
        ({"SITELONG": 70.0, "SITELAT": -30.0}, "do not fix a position"),
        ({"OBSGEO-X": 1e6}, "do not fix a position"),
        ({"TREFPOS": "HELIOCENTER"}, "not modelled"),
        ({"TIMEREF": "LOCAL", "TREFPOS": "BARYCENTER"}, "contradict"),
        ({"TIMESYS": "UT1"}, "UT1 is not one of"),
        ({"TIMEUNIT": "Ba"}, "not one of"),
        ({"TIMEZERO": "soon"}, "TIMEZERO is invalid"),
        ({"TIMEZERI": 3}, "only one of"),
    ],
)
def test_keywords_that_are_refused(write, cards, message):
    with pytest.raises(ValueError, match=message):
        choose_site(read(write({"time": [8e8]}, TT | cards)).place, None, "file")


@every_format
@pytest.mark.parametrize(
    ("cards", "message"),
    [({"CLOCKAPP": False}, "clock is uncorrected"), ({"T_OFFSET": 4.0}, "is not applied")],
)
def test_keywords_that_draw_a_warning(write, cards, message):
    with pytest.warns(UserWarning, match=message):
        assert_is(read(write({"time": [8e8]}, TT | cards)), after(EPOCH, 8e8))


def test_a_columns_own_keywords():
    cards = TT | {"TCRVL1": 8e8, "TCDLT1": 0.25, "TCRPX1": 1.0}
    assert_is(read(as_fits({"TIME": [1, 6]}, cards)), after(EPOCH, [8e8, 8e8 + 1.25]))
    with pytest.raises(ValueError, match="row 2 of column 'TIME' has no value"):
        read(as_fits({"TIME": [800000000, -1]}, TT | {"TNULL1": -1}))
    with pytest.raises(ValueError, match="TIMEZERO' for each row"):
        read(as_fits({"TIME": [8e8], "TIMEZERO": [1.0]}, TT))


def test_a_barycentric_column_beside_raw_times():
    content = as_fits(
        {"TIME": [8e8], "BARYTIME": [8e8 + 100]}, TT | {"TELESCOP": "NICER", "TIMEZERO": -1.0}
    )
    assert read(content).place.spacecraft
    times = read(content, "barytime")
    assert choose_site(times.place, None, "file") == "barycentre"
    assert_is(times, after(Time(50814, format="mjd", scale="tdb"), 8e8 + 99))


def test_every_events_table_is_read():
    second = fits.table_to_hdu(Table({"TIME": [8e8]}))
    second.header.update(TT, EXTNAME="EVENTS", TIMEZERO=5.0)
    content = as_fits({"TIME": [8e8]}, TT | {"EXTNAME": "EVENTS"}, more=[second])
    assert_is(read(content), after(EPOCH, [8e8, 8e8 + 5]))


def test_swifts_clock_offset():
    cards = {"MJDREFI": 51910, "MJDREFF": 7.4287037e-4, "TIMESYS": "TT", "UTCFINIT": -15.557}
    with pytest.warns(UserWarning, match="but for UTCFINIT"):
        times = read(
            as_fits({"TIME": [471883960.0]}, cards | {"CLOCKAPP": False, "TSTART": 4.718e8})
        )
    assert times.stamps.seconds[0] == pytest.approx(1134226361.443, abs=1e-6)


def test_tess_light_curves():
    cards = {"BJDREFI": 2457000, "BJDREFF": 0.0, "TIMESYS": "TDB", "TIMEUNIT": "d"}
    cards |= {"TELESCOP": "TESS", "TUNIT1": "BJD - 2457000, days"}
    with pytest.warns(UserWarning, match="no time are left out"):
        times = read(as_fits({"TIME": [1325.25, np.nan], "TIMECORR": [1e-3, 1e-3]}, cards))
    for found in (times, read("btjd\n1325.25"), read("BJD_TDB-2457000\n1325.25")):
        assert_is(found, Time(2458325.25, format="jd", scale="tdb"))
        assert choose_site(found.place, None, "file") == "barycentre"


@pytest.mark.parametrize("heading", ["HJD", "hjd_utc", "heliocentric JD"])
def test_heliocentric_dates_are_refused_whatever_the_options(heading):
    with pytest.raises(ValueError, match="heliocentric"):
        read(f"{heading}\n2459105.5", format="jd")


@pytest.mark.parametrize("row", ["2020-09-13 12 26 40", "2020-09-13,12,26,40.0"])
def test_a_time_of_day_in_three_columns(row):
    assert_is(read(row), Time("2020-09-13T12:26:40"))


@pytest.mark.parametrize(
    "text",
    [
        "2020-09-13 12",
        "2020-09-13 122640",
        "2020-09-13 12h26m40s",
        "12:26:40,2020-09-13",
        "2020-09-13 12:26 40",
        "2020-09-13T12:26:40,500",
        "2020-09-13 12:26:40 13:00:00",
        "date,ms\n2020-09-13T12:26:40,500",
        "MJD 59105 3600",
        "1167264018 0.5",
        "1167264018\n1167264019 500000000",
    ],
)
def test_no_part_of_a_time_is_dropped_in_silence(text):
    with pytest.raises((UserWarning, ValueError), match=r"part of the time|join the date"):
        read(text)


def test_a_column_or_a_comment_may_name_the_site():
    assert choose_site(read("1167264018 L1\n" * 200).place, None, "file") == "L1"
    with pytest.raises(ValueError, match="names H1, L1"):
        choose_site(read("gps,ifo\n" + "1167264018,H1\n" * 2000 + "1167264018,L1").place, None, "f")
    with pytest.warns(UserWarning, match="Livingston', but we assume .* the site H1"):
        site_for(read("# triggers in Livingston\n1167264018"), None, "file")
    with pytest.raises(ValueError, match="line 4: TIMESYS changes"):
        read("# TIMESYS = TT\nmjd\n59105.5\n# TIMESYS = UTC\n59105.5")


ELAPSED = 1e8 + 30.0 * np.arange(40)


@pytest.mark.parametrize(
    "cards",
    [{"RADESYS": "FK4"}, {"EQUINOX": 1950.0}, {"COORDSYS": "ECEF"}, {"TIMEREF": "SOLARSYSTEM"}],
)
def test_an_orbit_in_another_frame_is_refused(tmp_path, cards):
    write_orbit(tmp_path / "orbit.fits", ELAPSED, **cards)
    with warnings.catch_warnings(action="ignore"), pytest.raises(ValueError, match=r"J2000|baryc"):
        Trajectory.read(tmp_path / "orbit.fits")


@pytest.mark.parametrize(
    "line",
    ["TIMEZERO 2.5", "TIMEZERO [s] = 2.5", '"TIMEZERO": 2.5,', "HIERARCH TIMEZERO = 2.5 / [s] a"],
)
def test_a_keyword_however_it_is_written(line):
    lines = ["MJDREF 50814", "TIMESYS TT", line]
    text = "".join(f"# {line}\n" for line in lines) + "time\n800000000"
    for content in (text, as_ecsv({"time": [8e8]}, {"comments": lines})):
        assert_is(read(content), after(EPOCH, 8e8 + 2.5))


@pytest.mark.parametrize("zero", [2.5 * u.s, [2.5, "a comment"], {"value": 2.5}])
def test_a_keyword_whatever_holds_its_value(zero):
    place = EarthLocation.from_geodetic(148, -33, 400)
    times = read(as_ecsv({"time": [8e8]}, TT | {"TIMEZERO": zero, "location": place}))
    assert_is(times, after(EPOCH, 8e8 + 2.5))
    assert times.place.site == pytest.approx([axis.value for axis in place.geocentric], abs=1e-3)


@pytest.mark.parametrize(
    "content",
    [
        as_ecsv({"time": [8e8]}, TT | {"MJDREF": EPOCH}),
        as_ecsv({"time": [8e8]}, TT | {"TIMEZERO": 2 * u.d}),
        as_fits({"time": [8e8]}, TT | {"TIMEZERO": (2, "[d] offset")}),
        as_fits({"time": [8e8]}, TT | {"TC1_1": 0.5}),
        "# TIMEZERO = 2.5\n# TIMEZERO = 3.5\n1167264018",
        "gps-1e8\n1067264018",
    ],
    ids=range(6),
)
def test_what_is_not_understood_in_full_is_refused(content):
    with pytest.raises(ValueError, match=r"is invalid|not applied|epoch is not stated"):
        read(content)


@pytest.mark.parametrize(
    "line", ["made fast with numpy", "channel: 3", "detector: H1 (Hanford)", "site: unknown"]
)
def test_ordinary_comments_say_nothing(line):
    assert choose_site(read(f"# {line}\ngps\n1167264018").place, None, "file") == "H1"


def test_an_orbit_takes_every_table_and_the_primary_header(tmp_path):
    write_orbit(path := tmp_path / "orbit.fits", ELAPSED)
    gps = NICER_EPOCH_GPS + ELAPSED[:-1] + 7
    expected = Barycenter(gps, Trajectory.read(path)).delay(1.0, 0.5)
    write_orbit(path, ELAPSED - 3.5, TIMEZERO=None)
    data, header = fits.getdata(path, 1, header=True)
    halves = [fits.BinTableHDU(rows, header) for rows in (data[:20], data[20:])]
    fits.HDUList([fits.PrimaryHDU(header=fits.Header({"TIMEZERO": 3.5})), *halves]).writeto(
        path, overwrite=True
    )
    orbit = Trajectory.read(path)
    assert np.abs(Barycenter(gps, orbit).delay(1.0, 0.5) - expected).max() < 1e-11
    events = read(as_fits({"TIME": [8e8]}, TT | {"TELESCOP": "NuSTAR", "CLOCKAPP": True}))
    with pytest.warns(UserWarning, match="is from NUSTAR, but the orbit .* is from NICER"):
        site_for(events, str(path), "events")


def test_an_extension_may_decline_the_primary_header():
    table = fits.table_to_hdu(Table({"TIME": [8e8]}, meta=TT | {"INHERIT": False}))
    primary = fits.PrimaryHDU(header=fits.Header({"TIMEZERO": 5.0}))
    fits.HDUList([primary, table]).writeto(stream := io.BytesIO())
    assert_is(read(stream.getvalue()), after(EPOCH, 8e8))


@every_format
@pytest.mark.parametrize(
    ("dates", "expected"),
    [
        ({"DATE-OBS": "2022-08-25", "TIME-OBS": "05:34:42.35"}, "05:34:42.25"),
        ({"DATE-OBS": "2022-08-25T05:34:39"}, "05:34:39.25"),
        ({"DATE-OBS": "2022-08-25"}, "05:34:39.25"),
    ],
)
def test_the_date_of_tstart_shows_whether_utc_counts_leap_seconds(write, dates, expected):
    cards = {"MJDREF": 55197.0, "TIMESYS": "UTC", "TSTART": 399101682.25}
    assert_is(read(write({"time": [399101682.25]}, cards | dates)), Time(f"2022-08-25T{expected}"))
    with pytest.warns(UserWarning, match="whether leap seconds are counted"):
        read(write({"time": [399101682.25]}, cards | {"DATE-OBS": "2022-08-25T05:00:00"}))


@pytest.mark.parametrize(
    ("text", "site"),
    [
        ("# Telescope: Parkes (swiftly repointed)\n", "PARKES"),
        ("# Telescope: Parkes (after Swift)\n", "PARKES"),
        ("# site: L1\n", "L1"),
        ("swift_bat_gps\n", "H1"),
    ],
)
def test_a_site_is_named_by_whole_words(text, site):
    assert choose_site(read(f"{text}1167264018").place, None, "file") == site
