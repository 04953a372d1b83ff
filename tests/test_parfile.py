import numpy as np
import pytest

from baryrom import Barycenter, read_par
from conftest import START
from pulsars import COMMON, PLACE, PULSARS

BASE = "UNITS TDB\n" + PLACE  # three lines
ORBIT = "PB 1\nA1 2\nT0 57754\n"


@pytest.mark.parametrize(
    ("text", "dec"), [("-00:12:14.966", -0.0035632157195), ("+13:29", 0.2353285608106)]
)
def test_declinations(write_par, text, dec):
    assert read_par(write_par(f"UNITS TDB\nRA 1:00\nDECJ {text}")).dec == pytest.approx(
        dec, abs=1e-13
    )


@pytest.mark.parametrize(
    ("line", "units"), [("", "TCB"), ("EPHVER 5", "TCB"), ("EPHVER 2", "TDB"), ("TEMPO1", "TDB")]
)
def test_no_units_line(write_par, line, units):
    with pytest.warns(UserWarning, match=f"taking {units}"):
        assert read_par(write_par(PLACE + line)).units == units


def test_units_and_ephem_are_honoured_unless_overridden(write_par):
    path = write_par(BASE + "EPHEM DE421")
    source = read_par(path)
    for delays, settings in (
        (source.delays(START), ("DE421", "TDB")),
        (source.delays(START, ephemeris="DE405", units="TCB"), ("DE405", "TCB")),
        (read_par(path, ephemeris="DE405", units="tcb").delays(START), ("DE405", "TCB")),
    ):
        assert delays.total == Barycenter(START, "H1", *settings).delay(source.ra, source.dec)


def test_unshipped_ephemeris_can_be_overridden(write_par):
    source = read_par(write_par(BASE + "EPHEM DE414"))
    with pytest.raises(ValueError, match=r"DE414.*DE421.*--ephemeris"):
        source.delays(START)
    assert (
        source.delays(START, ephemeris="DE405").total
        == read_par(write_par(BASE)).delays(START).total
    )


def test_pepoch_serves_for_posepoch(write_par):
    source = read_par(write_par(BASE + "PMRA 10\nPEPOCH 55000"))
    assert source.posepoch == (55000 - 44244) * 86400 - 51.184


def test_fortran_exponent_fb0_and_scaled_derivative(write_par):
    text = BASE + "BINARY BT\nA1 1\nT0 55000\nFB0 8.338721549327D-05\nPBDOT -1.2475959\nXDOT 3e-14"
    binary = read_par(write_par(text)).binary
    assert binary.period == pytest.approx(11992.2459826076, abs=1e-10)
    assert (binary.pbdot * 1e12, binary.xdot) == (pytest.approx(-1.2475959), 3e-14)


def test_missing_ecc_and_om(write_par):
    binary = read_par(write_par(BASE + "BINARY BT\n" + ORBIT)).binary
    assert binary.delay(np.array([binary.epoch + 10800]))[0] == pytest.approx(
        1.414068118269, abs=1e-11
    )


@pytest.mark.parametrize("model", ["DD", "ELL1"])
def test_t2_amounts_to_a_known_model(write_par, model):
    expected = read_par(write_par(PULSARS[model]))
    assert read_par(write_par(PULSARS[model].replace(f"BINARY {model}", "BINARY T2"))) == expected


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: ("# Café\n" + text.replace(" ", "\xa0")).encode("cp1252"),
        lambda text: text.replace(" ", "\t").lower().replace("de440", "DE440"),
        lambda text: text.replace("-", "−"),
        lambda text: text.replace("\n", " 1 2.5D-03 # fitted\n"),
        lambda text: text.replace("ECC", "E").replace("XDOT", "A1DOT").replace("RAJ", "RA"),
        lambda text: "C PX 5\n#PX 6\n\n" + text + "SINI 0.9997\n",
        lambda text: (
            text + "DM 3\nDMX_0001 1e-3\nJUMP -fe L 1e-6 1\nT2EFAC -f L 1.1\nF1 -1D-15\nH0 1e-25\n"
        ),
        lambda text: (
            text + "PLANET_SHAPIRO N\nCORRECT_TROPOSPHERE Y\nDTH 0.0\nEPS1 0\nCLK TT(TAI)\n"
        ),
    ],
)
def test_files_as_they_are_found(write_par, change):
    expected = read_par(write_par(PULSARS["DD"]))
    assert read_par(write_par(change(PULSARS["DD"]))) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BASE + "KIN 70\nBINARY DDK\n" + ORBIT, "line 5: BINARY DDK is not modelled"),
        (BASE + "BINARY T2\nKOM 70\nKIN 3\n" + ORBIT, "line 5: KOM is not modelled.*KIN"),
        (BASE + "BINARY DD\nH3 1e-7\n" + ORBIT, "line 5: H3 is not modelled"),
        (BASE + "BINARY BT\nPB_2 100\n" + ORBIT, "line 5: PB_2"),
        (BASE + "BINARY BT\nM2 0.3\n" + ORBIT, "line 5: M2 is not a term of the BT model"),
        (BASE + "PLANET_SHAPIRO Y", "line 4: PLANET_SHAPIRO"),
        (BASE + "PMRAA 5", "line 4: PMRAA"),
        (BASE + ORBIT, "line 4: PB .* no BINARY"),
        (BASE + "BINARY BT\nPB 1\nA1 2", "line 4: BINARY BT needs T0"),
        (BASE + "BINARY BT\nFB0 1e-5\n" + ORBIT, "line 5: FB0 says again"),
        (BASE + "BINARY BT\nECC -0.02\n" + ORBIT, "line 5: ECC -0.02"),
        (BASE + "BINARY BT\nE 1.0\n" + ORBIT, "line 5: E 1.0"),
        (BASE + "BINARY BT\nECC NaN\n" + ORBIT, "line 5: ECC .*NaN"),
        (BASE + "BINARY DD\nSINI 1.1\n" + ORBIT, "line 5: SINI 1.1"),
        (BASE + "PX 1,5", "line 4: PX .*decimal mark"),
        (BASE + "PX", "line 4: PX has no value"),
        (BASE + "PMRA 5", "line 4: PMRA needs POSEPOCH"),
        (BASE + "PMELAT 5", "line 4: PMELAT is not in the same coordinates"),
        (BASE + "RA 01:00:00", "line 4: RA contradicts RAJ on line 2"),
        (BASE + "ELONG 10\nELAT 3", "line 4: ELONG stands beside"),
        ("ELONG 10\nPMRA 18", "line 1: ELONG .* no latitude"),
        ("ELONG 10\nELAT 3\nECL B1950", "line 3: ECL B1950"),
        ("RAJ 07 37 51\nDECJ 1:00", "line 1: RAJ must be followed"),
        ("RAJ 25:00\nDECJ 1:00", "line 1: RAJ .*24 hours"),
        ("RAJ 2:00\nDECJ 91:00", "line 2: DECJ .*±90°"),
        (PLACE + "UNITS UTC", "line 3: UNITS"),
        (b"\x89HDF\r\n\x1a\n" + bytes(40), "not a text file"),
        (COMMON, "no sky position"),
    ],
)
def test_errors_give_the_file_and_line(write_par, text, message):
    with pytest.raises(ValueError, match=rf"pulsar\.par.*{message}"):
        read_par(write_par(text))


def test_orbit_that_drifts_out_of_range(write_par):
    source = read_par(write_par(BASE + "BINARY DD\nECC 1e-5\nEDOT 1e-12\n" + ORBIT))
    with pytest.raises(ValueError, match="eccentricity at the times given"):
        source.delays(START - 1e8)
