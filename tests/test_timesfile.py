import io

import pytest

from baryrom.inputs.times.instants import parse_instant
from baryrom.inputs.times.timesfile import read_times

A, B = 1167264018, 1167264078.5


def read(content, column=None, limit=100):
    data = content if isinstance(content, bytes) else content.encode()
    return read_times(io.BufferedReader(io.BytesIO(data)), "times.txt", column, limit).tolist()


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
    ],
)
def test_files_as_people_save_them(content):
    assert read(content) == [A, B]


@pytest.mark.parametrize("column", ["2", "End"])
def test_chosen_column(column):
    assert read(f"start,end\n1,{A}\n2,{B}", column) == [A, B]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("57754.0\n57754.5", "line 1: 57754.0 looks like an MJD"),
        ("2457754.5", "Julian date"),
        (f"{A}\noops\n{B}", "line 2: 'oops'"),
        (f"11672640l8\n{B}", "line 1: '11672640l8'"),
        (f"nan\n{B}", "line 1: 'nan'"),
        (f"{A}\ninf", "line 2: 'inf'"),
        (f"gps,snr\n{A},1\n,2", "line 3: there is no time"),
        (f"gps,snr\n,1\n{A},2", "line 2: there is no time"),
        (f"gps\noops\n{A}", "line 2: 'oops'"),
        (f"{A},5\n{A},7", "decimal comma"),
        (f"gps\n#VALUE!\n{A}", "line 2"),
        (f"{A},5 3,2\n", "decimal comma"),
        (f"Run 3, Hanford\n{A},5\n", "decimal comma"),
        ("01/02/2017", "ISO date"),
        ("date,time\n2017-01-01,12:00:00", "join the date and time"),
        ("# nothing\ngps\n", "no times"),
        (f"{A}\n" * 101, "limit of 100"),
    ],
)
def test_bad_files(content, message):
    with pytest.raises(ValueError, match=rf"times\.txt.*{message}"):
        read(content)


def test_leap_second():
    assert (
        parse_instant("2016-12-31T23:59:60") == parse_instant("2016-12-31T18:59:60-05:00") == A - 1
    )
    for text in ("2017-12-31T23:59:60", "2017-02-30"):
        with pytest.raises(ValueError, match="not a valid date"):
            parse_instant(text)
