"""Files of times: each is read as what it says it is, or refused."""

import bz2
import datetime
import gzip
import io
import lzma
import warnings
import zipfile
from decimal import Decimal

import astropy.units as u
import h5py
import numpy as np
import pytest
from astropy.coordinates import EarthLocation
from astropy.io import fits
from astropy.table import Table
from astropy.time import Time, TimeDelta
from hypothesis import given
from hypothesis import strategies as st

from baryrom.inputs.clock.clock import Options
from baryrom.inputs.times.reader import read_times
from baryrom.observer.ground.sites import SITES
from baryrom.time.scales import on_scale

A, B = 1167264018, 1167264078.5
NOON = "2020-09-13T12:26:40.5"  # in UTC, GPS 1284035218.5


def times(content, column=None, form=None, scale=None, limit=10**6):
    data = content if isinstance(content, bytes) else content.encode()
    stream = io.BufferedReader(io.BytesIO(data))
    return read_times(stream, "times.txt", column, Options(form, scale), limit)


def exact(content, **options):
    whole, part = on_scale(times(content, **options).stamps, "TT").parts()
    return [Decimal(a) + Decimal(b) for a, b in zip(whole.tolist(), part.tolist(), strict=True)]


def read(content, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return [float(time) for time in exact(content, **options)]


def saved(write):
    write(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        f"{A}\n{B}",
        f"# run 3\n\n  {A}  \n% note\n{B} # late\n\n",
        f"gps\r\n{A}\r\n{B}\r\n".encode("utf-8-sig"),
        f"Größe\rGPS time (s)\r{A}\r{B}\r".encode("cp1252"),
        f"gps\tsnr\n{A}\t3\n{B}\t4\n".encode("utf-16"),
        f"{A}\n{B}\n".encode("utf-16-le"),
        f"{A} 1.5 H1\n{B} 2.5 H1\n",
        f"{A},1.5\n{B},2.5\n",
        f"Observing run, exported in spring\n,\nsnr,GPS\n3,{A}\n,\n4,{B}\n",
        f",gps\n0,{A}\n1,{B}\n",
        f"# index gps_time\n1 {A}\n2 {B}\n",
        f'site,"time"\nH1,"{A}"\n"H1, again","{B}"\n',
        f"gps;snr\n{A};1,5\n1167264078,5;2\n",
        f"gps\n{A},0\n1167264078,5\n",
        f"{A}\n1167264078,5\n",
        f"gps snr\n{A},0 3,2\n1167264078,5 4,1\n",
        '"1,167,264,018"\n"1,167,264,078.5"\n',
        "1.167264018E+09\n1.1672640785D9\n",
        "2017-01-01\n2017-01-01T00:01:00.5Z\n",
        "2017-01-01 00:00:00 3\n2017-01-01 01:01:00.5+01:00 4\n",
        f"{A} 0\n1167264078 500000000\n",
        f"% LALSuite\n{A} 000000000\n1167264078 500000000\n",
        f"snr,end_time,end_time_ns\n3,{A},0\n4,1167264078,500000000\n",
        f"0,{A}\n1,{B}\n",
        f"note,gps\na;b,{A}\nc\td,{B}\n",
        f'gps,note\n{A},"two\nlines; 1167264000"\n{B},12" dish\n',
        f"note,gps\nobs #3,{A}\nobs #4,{B}\n",
        "date,time\n2017-01-01,00:00:00\n2017-01-01,00:01:00.5\n",
        "# date time snr\n2017-01-01 00:00:00 -12\n2017-01-01 00:01:00.5 -11\n",
        "time,snr,tz\n2016-12-31T19:00,3,-05:00\n2017-01-01T01:01:00.5,4,+01:00\n",
        "2017-01-01 00:00:00\n2017-01-01 00:01:37.5 TAI\n",
        f'name,gps\n"#1",{A}\n"#2",{B}\n',
        f"{A}\u2028{B}",
        "jd,jd2\n2457754.5,0\n2457754.5,0.000700231481481481\n",
        f"gps_ns\n{A}000000000\n1167264078500000000\n",
        "Unix time (ms)\n1483228800000\n1483228860500\n",
        f"gps,utc\n{A},2017-01-01T00:00\n{B},2017-01-01T00:01\n",
        f"# GPS times since 2017, at H1\n{A}\n{B}\n",
        f"# GPS timestamps\n{A} 000000000\n1167264078 500000000\n",
        f"H1 {A} snr=3\nH1 {B}\n",
        f"Crab Nebula flare,{A}\nVela,{B}\n",
        f"a=1,{A}\nb,{B}\n",
        f"abc,{A}\n42,{B}\n",
        f"2017 observing run\n{A}\n{B}\n",
        f"time,flux\n-,mJy\n{A},3\n{B},4\n",
        f"gps flux\n(ms) (mJy)\n---- ----\n{A}000 3\n1167264078500 4\n",
        "# Unix time flux\n1483228800 3\n1483228860.5 4\n",
        "# Unix times follow\n# of triggers\n1483228800\n1483228860.5",
        "1 Jan 2017 00:00:00\n01-JAN-2017 00:01:00.5\n",
        'date,snr\n"January 1, 2017 12:00 AM",3\n"Jan 1, 2017 12:01:00.5 AM",4\n',
        "31.12.2016 23:00:00 -01:00;3\n01.01.2017 00:01:00,5;4\n",
        "12/31/2016 23:00 -0100\n1/1/2017 0:01:00.5\n",
        "2017-001T00:00:00\n2017-001T00:01:00.5\n",
    ],
)
def test_files_as_people_save_them(content):
    assert read(content) == [A, B]


@pytest.mark.parametrize("column", ["2", "End"])
def test_chosen_column(column):
    assert read(f"start,end\n1,{A}\n2,{B}", column=column) == [A, B]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("57754.0\n57754.5", "line 1: '57754.0' looks like an MJD.*--time-format mjd"),
        ("2457754.5", "Julian date"),
        (f"{A}\noops\n{B}", "line 2: 'oops'"),
        (f"11672640l8\n{B}", "line 1: '11672640l8'"),
        (f"nan\n{B}", "line 1: 'nan'"),
        (f"{A}\ninf", "line 2: 'inf'"),
        (f"gps,snr\n{A},1\n,2", "line 3: there is no time"),
        (f"gps,snr\n,1\n{A},2", "line 2: there is no time"),
        (f"name,gps\na,\nb,{A}", "line 2: there is no time"),
        (f"~{A}\n{B}", "line 1: '~1167"),
        (f"Crab Nebula {NOON}\nVela {NOON}\nGeminga {NOON}", "line 1: "),
        ("Datum (TT.MM.JJJJ)\n13.09.2020", "may not be UTC"),
        (f"Zeit (UTC, +2h)\n{NOON}", "offset after each time"),
        (f"gps\noops\n{A}", "line 2: 'oops'"),
        (f"{A},5\n{A},7", "decimal comma"),
        (f"gps\n#VALUE!\n{A}", "line 2"),
        (f"{A},5 3,2\n", "decimal comma"),
        (f"Run 3, Hanford\n{A},5\n", "decimal comma"),
        ("01/02/2017", "ISO date"),
        ("date,time,ut\n2017-01-01,12:00,13:00", "join the date and time"),
        (f'gps,note\n{A},"\n{B},"', "line 2: a quotation runs on over other rows"),
        (f'note,gps\n",{A}\n",{B}', "line 2: a quotation runs on over other rows"),
        ("MET\n700000000.5", "line 2: .*MET, whose epoch is not stated"),
        ("MJD-50000\n9105.5", "epoch is not stated"),
        ("time (days since launch)\n900000000.5", "epoch is not stated"),
        ("time (d)\n900000000.5", "unit that is not seconds"),
        ("time_utc\n1600000000", "line 2: .*may not be GPS: give --time-format"),
        ("# all dates are heliocentric\n" + NOON, "heliocentric"),
        (f"# local time, PST\n{NOON}", "may not be UTC"),
        ("# times in TT\nmjd_utc\n59105.5", "may be TT or UTC"),
        ("03.04.2019", "its day or its month first"),
        ("13/09/2020\n09/14/2020", "line 2: .*no such month"),
        ("31 Sep 2020", "no such day"),
        (f"local_time\n{NOON}", "LOCAL, so may not be UTC: give --time-scale"),
        (f"time (Europe/Rome)\n{NOON}", "may not be UTC"),
        (f"time (UTC+2)\n{NOON}", "offset after each time"),
        (f"gps\n{NOON}", "--time-scale"),
        (f"time_tt\n{NOON}Z", "may be TT or UTC"),
        ("2020-09-13 12:26:40 EST", "write an offset"),
        ("2020-09-13 12:26:40 EST,3", "write an offset"),
        ("2020-09-13 12:26:40 -1000", "may be an offset"),
        ("2020-09-13 13:26:40 PM", "hour is 1 to 12"),
        (f"time,snr\n{NOON} soon,3", "no time scale or offset"),
        ("jd\n59105.5", "is no JD time"),
        (f"created,date,mjd\n1,{NOON},57754.5", "different times: choose with --column"),
        ("obsid,flux\n1013010101,3.5", "line 2: no column .*--column"),
        ("FORMAT 1\na.ar 1400.0 55000.123456789012 1.0 ao", "a .tim file"),
        ("2017-12-31T23:59:60", "not a valid date"),
        ("2017-02-30", "not a valid date"),
        (f'gps,note\n{A},"open\n{B},x', "line 2: a quotation never ends"),
        (gzip.compress(b"1167264018\n" * 50, mtime=0)[:-9], "truncated or damaged"),
        pytest.param(f"{A} " * 100_000, "line 1: it is longer than 1,000,000", id="long line"),
        ("# nothing\ngps\n", "no times"),
        (f"{A}\n" * 101, "limit of 100"),
    ],
)
def test_bad_files(content, message):
    with pytest.raises(ValueError, match=rf"times\.txt.*{message}"):
        read(content, limit=100)


@pytest.mark.parametrize(
    ("content", "gps"),
    [
        ("2020-09-13 12:26:40 -0500", "1284053218"),
        ("2020-09-13 12:26:40 +05", "1284017218"),
        ("2020-09-13 02:26:40 PM", "1284042418"),
        ("2020-09-13 12:26:40 am UTC", "1283992018"),
        (f"{NOON} TAI", "1284035181.5"),
        (f"{NOON} GPS", "1284035200.5"),
        ("20200913T122640.5Z", "1284035218.5"),
        ("mjd,date\n59105.518524,2020-09-13", "1284035218.4736"),
        ("date,time\n2020-09-13,1284035218.5", "1284035218.5"),
        ("obsid,mjd,flux\n1013010101,57970.5,1", "1185969618"),
        ("# Modified Julian Date (TT)\n57970.5", "1185969548.816"),
        ("MJD 57970.5", "1185969618"),
        ("mjd_int,mjd_frac\n57970,0.5", "1185969618"),
        ("1126073529 500000000", "1126073529.5"),
        ("unix_time\n1600000000.5", "1284035218.5"),
        ("unixTime,snr\n1600000000.5,3,extra", "1284035218.5"),
        (f"time_tt\n{NOON}", "1284035149.316"),
        (f"# scale: TT\ntime,snr\n{NOON},3", "1284035149.316"),
        (f"# times in TT\n{NOON}", "1284035149.316"),
        (f"# times in TT\n{NOON} 3 4", "1284035149.316"),
        ("# MJD (TT)\n57970.5 3", "1185969548.816"),
        ("# MJD of each burst\n57970.5 3 4 5", "1185969618"),
        ("57970.5 # MJD", "1185969618"),
        ("13 Sep 2020 12:26:40", "1284035218"),
        ("13.09.2020", "1283990418"),
        ("1167264018.123456789", "1167264018.123456789"),
        ("2016-12-31T23:59:60", "1167264017"),
        ("2016-12-31T18:59:60.25-05:00", "1167264017.25"),
        ("unix\n1483185600", "1167220817"),  # noon on a day with a leap second
    ],
)
def test_a_time_is_what_it_says(content, gps):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert abs(exact(content)[0] - Decimal(gps)) < Decimal("2e-10")


@pytest.mark.parametrize(
    "content",
    [
        f"{A} {A + 900}\n{B} {A + 2000}",
        f"start,stop\n{A},{A + 900}\n{B},{A + 2000}",
        f"# seg start stop duration\n0 {A} {A + 900} 900\n1 {B} {A + 2000} 1939",
    ],
)
def test_other_times_on_a_line_give_a_warning(content):
    with pytest.warns(UserWarning, match="holds times too.*--column"):
        assert exact(content) == [A, B]


def test_nine_digit_segments_and_small_counts_are_not_nanoseconds():
    with pytest.warns(UserWarning, match="holds times too"):
        assert exact("815155213 815157013") == [815155213]
    with pytest.warns(UserWarning, match="If it holds nanoseconds"):
        assert exact(f"{A} 1800") == [A]
    assert read(f"{A} 500000000", column="1") == [A]


def test_a_bare_number_that_may_be_a_unix_time_gives_a_warning():
    recent = int(datetime.datetime.now(datetime.UTC).timestamp()) - 86400
    with pytest.warns(UserWarning, match="in the future.*--time-format unix"):
        assert exact(f"timestamp\n{recent}") == [recent]
    assert read(f"gps\n{recent}") == read(f"{recent}", form="gps") == [recent]


def test_options_settle_what_is_open_and_may_not_contradict():
    assert read("57970.5", form="mjd", scale="TAI") == [1185969581]
    assert read("time_utc\n1600000000", form="unix") == [1284035218]
    assert read(f"local_time\n{NOON}", scale="UTC") == [1284035218.5]
    for content, options in (
        ("mjd\n57970.5", {"form": "jd"}),
        (f"{NOON} TAI", {"scale": "TT"}),
        (NOON, {"form": "gps"}),
        (f"{A}", {"scale": "TT"}),
    ):
        with pytest.raises(ValueError, match=r"line \d: .*--time-(format|scale)"):
            read(content, **options)


def written(time, form, scale):
    """Return a time as text in a format and time scale, by astropy and decimal arithmetic."""
    time = getattr(time, scale)
    if form in ("mjd", "jd"):
        return f"{time.to_value(form, 'decimal'):.16f}"
    time.precision = 9
    if form == "iso":
        return time.isot
    date, _, second = time.isot.rpartition(":")
    since = datetime.datetime.fromisoformat(date) - datetime.datetime(1970, 1, 1)
    return str(int(since.total_seconds()) + Decimal(second))


@given(
    st.integers(7 * 10**8, 14 * 10**8) | st.integers(A - 86000, A - 2),
    st.integers(0, 10**9 - 1),
    st.sampled_from(["iso", "mjd", "jd", "unix", "gps", "lal"]),
    st.sampled_from(["utc", "tai", "tt", "tdb"]),
    st.sampled_from(["heading", "options"]),
    st.sampled_from([1, 150]),
)
def test_any_instant_in_any_form_is_read_back(seconds, nanoseconds, form, scale, told_by, rows):
    gps = seconds + Decimal(nanoseconds).scaleb(-9)
    if form in ("gps", "lal"):
        text, heading, options = (
            {"gps": f"{gps}", "lal": f"{seconds} {nanoseconds:09d}"}[form],
            "",
            {},
        )
    else:
        time = Time(0, format="gps") + TimeDelta(seconds, nanoseconds * 1e-9, format="sec")
        text, heading = written(time, form, scale), f"{form} ({scale})\n" * (told_by == "heading")
        options = {} if heading else {"form": form, "scale": scale.upper()}
    found = exact(heading + f"{text}\n" * rows, **options)
    assert len(found) == rows
    assert max(abs(each - gps) for each in found) < Decimal("1e-9")


@pytest.mark.parametrize(
    "line",
    [
        "{whole}.{part}",
        " {whole}.{part}  3.5 H1",
        "H1, {whole}.{part} ,x",
        "{whole} {part}",
        "{whole}{part}e-09;3",
        "2017-01-01T00:{minute:02d}:00.{part}Z",
        "2017-01-01 00:{minute:02d}:00.{part}",
    ],
)
def test_every_digit_of_many_rows(line):
    parts = np.random.default_rng(0).integers(10**9, size=300)
    rows, expected = [], []
    for k, part in enumerate(parts):
        rows.append(line.format(whole=A + 60 * (k % 60), part=f"{part:09d}", minute=k % 60))
        expected.append(A + 60 * (k % 60) + Decimal(int(part)).scaleb(-9))
    assert max(abs(a - b) for a, b in zip(exact("\n".join(rows)), expected, strict=True)) < 1e-10


@pytest.mark.slow
@pytest.mark.parametrize("bad", ["57754.5", "1167264018x", "nan", "1e999", "1167264018 MJD"])
def test_a_fault_deep_in_a_large_file_is_found(bad):
    with pytest.raises(ValueError, match="line 70001: "):
        read(f"{A}\n" * 70_000 + f"{bad}\n" + f"{A}\n" * 200)


def zipped(stream):
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("a.txt", f"{A}\n{B}")


def series(stream):
    with h5py.File(stream, "w") as file:
        file.create_dataset("Data", data=[1j, 2j]).attrs.update(x0=A, dt=60.0)
        file["DataTimeSegments"] = [[A, A], [B, B]]


def datasets(stream):
    with h5py.File(stream, "w") as file:
        file["flux"], file["run/unix"] = [1.0, 2.0], [1483228800_000, 1483228860_500]
        file["run/unix"].attrs["unit"] = "ms"


def tabled(form, **columns):
    if form == "ascii.ecsv":
        Table(columns).write(text := io.StringIO(), format=form)
        return text.getvalue()
    if form == "hdf5":
        with h5py.File(stream := io.BytesIO(), "w") as file:
            Table(columns).write(file, path="data", serialize_meta=True)
        return stream.getvalue()
    return saved(lambda stream: Table(columns).write(stream, format=form))


def test_other_containers():
    text, time = f"{A}\n{B}".encode(), Time([A, B], format="gps")
    contents = [module.compress(text) for module in (gzip, bz2, lzma)]
    contents += map(saved, (zipped, series, datasets))
    for array in (
        np.array([A, B]),
        np.array([(1, A), (2, B)], [("id", "i4"), ("gps", ">f8")]),
        np.array(["2017-01-01", "2017-01-01T00:01:00.5"], "M8[ms]"),
    ):
        contents.append(saved(lambda stream, array=array: np.save(stream, array)))
    for form in ("fits", "ascii.ecsv", "hdf5"):
        contents.append(tabled(form, flux=[1, 2], gps=[A, B] * u.s))
        contents.append(tabled(form, flux=[1, 2], when=Time(time.tt, format="isot")))
        contents.append(tabled(form, utc=["2017-01-01T00:00", "2017-01-01T00:01:00.5"]))
    contents.append(gzip.compress(tabled("fits", time=[A, B])))
    for index, content in enumerate(contents):
        assert read(content) == [A, B], index


@pytest.mark.parametrize("form", ["fits", "ascii.ecsv"])
def test_a_tables_location_is_its_place(form):
    located = Time([NOON], location=EarthLocation(*SITES["GBT"], unit="m"))
    assert times(tabled(form, when=located)).place.site == pytest.approx(SITES["GBT"], abs=1e-3)


def test_bad_containers():
    for content, message in (
        (saved(lambda stream: np.save(stream, np.float32([A]))), "float32"),
        (
            saved(lambda stream: np.save(stream, np.array([A, np.nan]))),
            "row 2 of column 1 has no value",
        ),
        (saved(lambda stream: np.save(stream, np.array([57754.5]))), "looks like an MJD"),
        (tabled("fits", time=[A, B] * u.m), "may not be GPS"),
        (
            tabled("ascii.ecsv", gps=np.ma.array([A, B], mask=[0, 1])),
            "row 2 of column 'gps' has no value",
        ),
        (tabled("fits", gps=[A, B])[:-2000], "damaged"),
        (saved(lambda stream: fits.PrimaryHDU().writeto(stream)), "no table"),
        (saved(series)[:900], "damaged"),
        (saved(lambda stream: np.save(stream, [A])).replace(b"}", b" "), "damaged"),
        (tabled("ascii.ecsv", time=[[B, 500.0]]), "not of a whole and a fraction"),
    ):
        with pytest.raises(ValueError, match=rf"times\.txt.*{message}"):
            read(content)


def test_typed_columns_are_chosen_by_name_or_else_with_a_warning():
    cards = {"MJDREF": 55197.0, "TIMESYS": "TT"}
    table = Table({"EXPOSURE": [40000.0], "TSTOP": [7.754e7], "TSTART": [7.75e7]}, meta=cards)
    with pytest.warns(UserWarning, match="'TSTOP' holds times too"):
        assert times(saved(lambda stream: table.write(stream, format="fits"))).column == "TSTART"
    with pytest.warns(UserWarning, match="no heading names a time, so 'when' is read"):
        assert exact(tabled("fits", flux=[1.0], when=[float(A)])) == [A]
    assert read(saved(lambda stream: np.save(stream, [[A, 0], [A + 60, 500_000_000]]))) == [A, B]
    assert read(tabled("hdf5", exposure_time=[5e8], gps=[A], gps_ns=[500_000_000])) == [A + 0.5]
    assert read(tabled("fits", date=["2017-01-01"], time=["00:01:00.5"])) == [B]
    with pytest.warns(UserWarning, match="only the first is read"):
        assert exact(saved(lambda stream: np.save(stream, [[A, 3.5], [B, 4.5]]))) == [A, B]


def test_hdf5_as_other_programs_write_it(tmp_path):
    with h5py.File(path := tmp_path / "a.mat", "w", userblock_size=512) as file:
        file["kind"] = np.dtype("f8")
        file["data/x"], file["time"] = [[A, B]], [0.0, 60.5]
        file["gps"], file["lost"] = h5py.SoftLink("/data/x"), h5py.SoftLink("/nowhere")
    assert read(path.read_bytes()) == [A, B]
    with h5py.File(path, "w") as file:
        file.create_dataset("gps", data=[0, 121]).attrs.update(scale_factor=0.5, add_offset=A)
    assert read(path.read_bytes()) == [A, B]


@pytest.mark.parametrize("form", ["fits", "ascii.ecsv"])
def test_tdb_with_a_location_is_as_astropy_reads_it(form):
    located = Time([NOON], scale="tdb", location=EarthLocation(*SITES["GBT"], unit="m"))
    expected = located.tt.to_value("gps", "decimal")[0]
    assert abs(exact(tabled(form, when=located))[0] - expected) < 1e-9
