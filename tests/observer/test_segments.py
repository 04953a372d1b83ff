"""Trajectories of several segments, and the OEM files that hold them, against analytic orbits."""

import gzip
import pickle

import numpy as np
import pytest
from astropy.io import fits
from astropy.time import Time

from baryrom import Barycenter, Trajectory
from baryrom.inputs.spacecraft import oem
from baryrom.observer.spacecraft.samples import Segment
from baryrom.solar.equations import direction
from common.spacecraft import NICER_EPOCH_GPS, low_orbit, write_table

pytestmark = pytest.mark.filterwarnings("error")

C, START, SKY = 299792458.0, 1167264018.0, (1.0, 0.4)
TOWARDS = direction(*SKY)
BURN = 1825.3  # seconds after START, as all times here are


def states(elapsed, burn_m_s=0.0, jump_m=0.0):
    """Return positions and velocities in a low orbit, changed by any burn or jump at BURN.

    The changed orbit runs on smoothly to times before BURN.
    """
    positions, velocities = (vectors[1:] for vectors in low_orbit(np.append(0.0, elapsed)))
    moved = jump_m + burn_m_s * (elapsed[:, None] - BURN)
    return positions + moved * TOWARDS, velocities + burn_m_s * TOWARDS


def minutes(first, last):
    return 60.0 * np.arange(first, last + 1)


def date(elapsed):
    return Time(START, elapsed, format="gps", precision=6).tt.isot


def block(elapsed, burn_m_s=0.0, jump_m=0.0, **keywords):
    lines = ["META_START", "CENTER_NAME = EARTH", "REF_FRAME = EME2000", "TIME_SYSTEM = TT"]
    for key, value in keywords.items():
        lines.append(f"{key} = {value if isinstance(value, str) else date(value)}")
    lines.append("META_STOP")
    rows = np.hstack(states(elapsed, burn_m_s, jump_m)) / 1000
    for time, row in zip(date(elapsed), rows, strict=True):
        lines.append(" ".join([time, *map(repr, row.tolist())]))
    return "\n".join(lines) + "\n"


@pytest.fixture
def read(tmp_path):
    def from_blocks(*blocks):
        (path := tmp_path / "a.oem").write_text("CCSDS_OEM_VERS = 2.0\n" + "".join(blocks))
        return Trajectory.read(path)

    return from_blocks


def gained_m(site, elapsed):
    """Return the metres by which a site leads the undisturbed orbit along the ray, by `delay`."""
    seconds = np.arange(-60.0, 7300.0)
    plain = Trajectory(START + seconds, *states(seconds))
    ours = pickle.loads(pickle.dumps(Barycenter(START + elapsed, site, units="TDB")))
    assert np.abs(ours.delay(*SKY) - ours.explicit(*SKY).total).max() < 1e-10
    true = Barycenter(START + elapsed, plain, units="TDB").explicit(*SKY)
    # A move also changes the Einstein delay, by a part in 10,000 of itself.
    return C * (ours.delay(*SKY) - true.total - (ours.explicit(*SKY).einstein - true.einstein))


@pytest.mark.parametrize("count", [30, 20_000])
@pytest.mark.parametrize("order", [1, -1])
def test_padded_segments_with_a_burn_between_samples(read, order, count):
    before = block(minutes(0, 35), USEABLE_STOP_TIME=BURN)
    after = block(minutes(26, 60), burn_m_s=10, USEABLE_START_TIME=BURN)
    stamps = np.append(np.linspace(0, 3600, count), BURN + np.array([-20, -1e-3, 0, 1e-3, 20]))
    gained = gained_m(read(*[before, after][::order]), stamps)
    assert np.abs(gained - 10 * np.maximum(stamps - BURN, 0)).max() < 0.01


@pytest.mark.parametrize("jump_m", [50, 5000])
@pytest.mark.parametrize("delay_s", [0, 1e-3])
def test_segments_that_touch_may_jump(read, jump_m, delay_s):
    site = read(block(minutes(0, 30)), block(minutes(30, 60) + delay_s, jump_m=jump_m))
    stamps = np.append(np.linspace(0.1, 3599, 5000), [1799.999, 1800 + delay_s])
    assert np.abs(gained_m(site, stamps) - jump_m * (stamps >= 1800)).max() < 0.01


def test_a_useable_span_may_end_between_samples(read):
    site = read(block(minutes(0, 30), USEABLE_START_TIME=130.5, USEABLE_STOP_TIME=1610.25))
    assert np.abs(gained_m(site, np.array([130.5, 131, 1610, 1610.25]))).max() < 0.01
    for outside in (130.49, 1610.26):
        with pytest.raises(ValueError, match=r"outside .* from 1167264148\.500 to 1167265628\.250"):
            Barycenter(START + outside, site)


def test_a_gap_between_segments_is_bridged_only_if_short_and_with_a_warning(read):
    short, lone = block(minutes(31, 32), jump_m=20), block(minutes(70, 70))
    site = read(block(minutes(0, 30)), short, block(minutes(33, 60)), lone)
    gained = gained_m(site, np.array([1799, 1800, 1860, 1920, 1980, 1981.0]))
    assert np.abs(gained - [0, 0, 20, 20, 0, 0]).max() < 0.01
    assert abs(gained_m(site, np.array([1890.0])) - 20) < 0.5
    site = read(block(minutes(0, 30)), block(minutes(31, 60)), block(minutes(120, 130)))
    with pytest.warns(UserWarning, match=r"1167265848\.0 .* gap of 60 s .* between segments"):
        assert np.abs(gained_m(site, np.array([10, 1830.0, 3000]))).max() < 0.01
    with pytest.raises(ValueError, match="gap of 3,600 s"):
        Barycenter(START + 5000, site)


def joined(*parts):
    segments = [Segment(START + times, *states(times, jump_m=jump_m)) for times, jump_m in parts]
    return Trajectory._from_segments(segments, "earth")


def test_of_overlapping_segments_the_later_serves_and_each_fills_the_other_s_gaps():
    first = np.append(minutes(0, 50), minutes(85, 100))
    second = np.append(minutes(10, 20), minutes(45, 90)) + 7
    stamps = np.linspace(0.5, 5999.5, 6000)
    by_second = ((stamps > 607) & (stamps < 1207)) | ((stamps > 2707) & (stamps < 5100))
    for parts in ([(first, 0), (second, 1)], [(second, 1), (first, 0), (first, 0)]):
        assert np.abs(gained_m(joined(*parts), stamps) - by_second).max() < 0.01


def test_overlapping_segments_must_agree_at_the_stamps():
    near, far = (joined((minutes(0, 40), 0), (minutes(30, 60), jump)) for jump in (40, 4000))
    with pytest.warns(UserWarning, match="overlap .* 40 m apart"):
        Barycenter(START + 2000, near)
    with pytest.raises(ValueError, match=r"overlap .* 4,000 m apart"):
        Barycenter(START + 2000, far)
    assert np.abs(gained_m(far, np.array([100.0, 3000.0])) - [0, 4000]).max() < 0.01


@pytest.mark.parametrize("step_s", [60.0, 2 * BURN / 61])  # the second puts it midway
def test_a_burn_that_the_samples_do_not_mark_draws_a_warning(step_s):
    times = step_s * np.arange(61)
    both = zip(states(times), states(times, burn_m_s=10), strict=True)
    site = Trajectory(START + times, *(np.where(times[:, None] < BURN, *pair) for pair in both))
    with pytest.warns(UserWarning, match="as at a manoeuvre"):
        Barycenter(START + BURN, site)


def test_samples_that_are_an_orbit_apart_draw_a_warning():
    times = 5580.0 * np.arange(20)
    with pytest.warns(UserWarning, match="a whole orbit may lie between"):
        Barycenter(START + 50_000, Trajectory(START + times, states(times)[0]))


TEN = minutes(0, 10)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (block(TEN, REF_FRAME_EPOCH="1950-01-01T00:00:00"), "line 2: REF_FRAME_EPOCH .* not J2000"),
        (block(TEN, USEABLE_STOP_TIME="soon"), "line 2: USEABLE_STOP_TIME 'SOON'"),
        (block(TEN, START_TIME="2017-366T00:00:00"), "2017-366.* no such day"),
        (block(TEN, USEABLE_START_TIME=700), "useable span is empty"),
        (block(TEN, USEABLE_START_TIME=300, USEABLE_STOP_TIME=200), "useable span is empty"),
        ("TIME_SYSTEM = UTC\n" + block(TEN), "TIME_SYSTEM belongs to a segment"),
        (block(TEN, OBJECT_ID="A") + block(TEN + 600, OBJECT_ID="B"), "another OBJECT_ID"),
        (block(TEN) + "COVARIANCE_START\n" + block(TEN + 600), "no COVARIANCE_STOP"),
        (block(TEN) + block(TEN + 570), "line 18 overlaps the segment at line 2"),
        (block(TEN[:1]), "two different times"),
        (block(TEN).replace("EARTH", "SUN"), "segment at line 2: .* inside the Sun"),
    ],
    ids=range(11),
)
def test_what_could_move_a_time_or_a_place_is_refused(read, text, message):
    with pytest.raises(ValueError, match=rf"a\.oem.*{message}"):
        read(text)


def test_keywords_that_move_nothing(read):
    site = read(block(TEN, REF_FRAME_EPOCH="2000-01-01T12:00:00", INTERPOLATION="LAGRANGE"))
    assert np.abs(gained_m(site, TEN[:-1] + 30)).max() < 0.01
    with pytest.warns(UserWarning, match="states outside its START_TIME"):
        read(block(TEN, START_TIME=100))


@pytest.mark.slow
@pytest.mark.parametrize("line", [b"\n", b"COMMENT " + b"\xe9" * 9999 + b"\n"], ids=range(2))
def test_a_compressed_file_past_the_limit_is_refused_before_its_end(tmp_path, line):
    megabyte = gzip.compress(line * (10**6 // len(line)))
    path = tmp_path / "a.oem.gz"
    path.write_bytes(gzip.compress(b"CCSDS_OEM_VERS = 2.0\n") + 500 * megabyte + b"damage")
    with pytest.raises(ValueError, match=r"a\.oem\.gz: it is larger than the limit of 400 MB"):
        Trajectory.read(path)


@pytest.mark.parametrize("line", ["\n", "COMMENT\r\n"], ids=range(2))
def test_a_file_of_too_many_lines_is_refused(read, line):
    with pytest.raises(ValueError, match="more lines than the limit of 2,000,000"):
        read(block(TEN), line * 2 * oem.MOST_LINES)


def test_every_table_of_a_fits_file_is_read(tmp_path):
    """Check four orbit tables in one file: two that adjoin, one that overlaps, and one after it."""
    tables = [fits.PrimaryHDU()]
    for first, last in ((21, 50), (0, 20), (71, 90), (40, 70)):
        positions, _ = states(minutes(first, last))
        elapsed = START - NICER_EPOCH_GPS + minutes(first, last)
        columns = {"TIME": (elapsed, "s"), "POSITION": (positions, "m")}
        write_table(tmp_path / "part.fits", "ORBIT", columns)
        tables.append(fits.HDUList.fromstring((tmp_path / "part.fits").read_bytes())[1])
    fits.HDUList(tables).writeto(tmp_path / "orbit.fits")
    site = Trajectory.read(tmp_path / "orbit.fits")
    assert site.missions == {"NICER"}
    assert np.abs(gained_m(site, np.linspace(0, 5400, 3000))).max() < 0.1
