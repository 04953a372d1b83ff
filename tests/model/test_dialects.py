"""Whose conventions a par file is read by, and tempo2's own values."""

import io
import warnings
from pathlib import Path

import numpy as np
import pytest

from baryrom import read_par
from baryrom.model.par import signs as dialects
from baryrom.model.par.names import OBLIQUITIES
from conftest import START
from pulsars import ELL1, NEAR, PLACE, WIDE

GPS = START + 1e6 * np.arange(40)
HEADER = "# Created: 2024-01-01\n# PINT_version: 1.0\n"


def read(text, **options):
    return read_par(io.StringIO(text), **options)


def total(text, **options):
    return read(text, **options).delays(GPS).total


@pytest.mark.parametrize(
    ("lines", "dialect", "units", "planets", "warning"),
    [
        ("", "pint", "TCB", False, "taking TCB.*units="),
        ("UNITS TDB\nTZRSITE 1", "pint", "TDB", False, None),
        (HEADER, "pint", "TDB", False, None),
        ("CLOCK TT(TAI)\nTZRSITE @", "pint", "TDB", False, None),
        ("TZRSITE 1", "tempo", "TDB", False, "taking TDB.*dialect="),
        ("TZRSITE gbt", "pint", "TCB", False, "taking TCB"),
        ("EPHVER 5\nTZRSITE 1", "tempo2", "TCB", True, None),
        ("EPHVER tempo2\nUNITS TDB", "tempo2", "TDB", True, None),
        ("EPHVER 5\nPLANET_SHAPIRO -1", "tempo2", "TCB", False, None),
        ("EPHVER 2\nPLANET_SHAPIRO Y", "tempo2", "TDB", False, None),
        ("EPHVER TEMPO1\nUNITS TCB", "tempo2", "TDB", False, "line 4: UNITS is overruled"),
        ("TEMPO1", "tempo2", "TDB", False, None),
    ],
)
def test_signs(lines, dialect, units, planets, warning):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.warns(UserWarning, match=warning) if warning else warnings.catch_warnings():
            source = read(PLACE + lines)
    assert (source.dialect, source.units, source.planets) == (dialect, units, planets)


def test_the_dialect_can_be_chosen():
    assert read(PLACE + "EPHVER 5", dialect="PINT") == read(HEADER + PLACE)
    assert read(PLACE, dialect="tempo2") == read(PLACE + "EPHVER 5")
    with pytest.raises(ValueError, match=r"unknown dialect 'lal'.*tempo2"):
        read(PLACE, dialect="lal")


@pytest.mark.parametrize(("sign", "name"), [("", "IERS2010"), (5, "IERS2003"), (2, "IERS1992")])
def test_obliquity(sign, name):
    text = "ELONG 100\nELAT 60\nUNITS TDB\n"
    source = read(text + f"EPHVER {sign}" * bool(sign))
    for other in ("IERS2010", "IERS2003", "IERS1992"):
        assert (source.dec == read(text + f"ECL {other}").dec) == (other == name)


def test_pint_always_scales_eps_rates():
    text = ELL1 + "BINARY ELL1\nUNITS TDB\nEPS1DOT 5e-8\n"
    assert read(HEADER + text).parameters["eps1dot"] == pytest.approx(5e-20, rel=1e-12, abs=0)
    assert read(text + "EPHVER 5").parameters["eps1dot"] == 5e-8
    with pytest.warns(UserWarning, match="EPS1DOT is taken as it stands"):
        assert read(text).parameters["eps1dot"] == 5e-8


def test_tempo2_has_ell1_to_first_order():
    text = (
        "RAJ 19:32:00\nDECJ 17:00:00\nBINARY ELL1\nPB 76.174568\nA1 32.362213\nTASC 57700\n"
        "EPS1 -1.1e-4\nEPS2 -1.2e-4\nEPHVER 5\n"
    )
    assert read(text).delays(START).binary[0] == pytest.approx(-31.289569747, abs=1e-9)


# Orbits from the Parkes Pulsar Timing Array's third data release, and Δ_B at barycentric times as
# the binary routines of tempo2 (June 2023) give it.
TEMPO2 = {
    "T2 with KIN and KOM": (
        "ELONG 256.6686963863\nELAT 30.7003598119\nPOSEPOCH 55636\nPMELONG 5.2676082172\n"
        "PMELAT -3.4414946316\nPX 0.8981169694\nBINARY T2\nSINI KIN\nPB 67.825136364466631286\n"
        "T0 54303.634515361629319\nA1 32.342422610088938\nOM 176.19952646143243\n"
        "ECC 7.49408849371e-05\nPBDOT 1.95898086467e-14\nOMDOT 0.00015396242225124\n"
        "M2 0.3016563545\nKOM 92.8244442428\nKIN 70.9460817364\n",
        {760324967: -15.845712082, 975299736: -19.50957807685, 1300941396: 28.57470974268},
    ),
    "ELL1H with STIG": (
        PLACE + "BINARY ELL1H\nPB 6.2030649261495277779\nA1 3.84690469486751\n"
        "XDOT -1.2127107715e-15\nTASC 55607.592395012507716\nEPS1 -8.7443926037e-06\n"
        "EPS2 -9.714041218e-06\nH3 9.05889097e-08\nSTIG 0.3395478958\n",
        {988919135: 3.84359462322, 1124897933: -0.61350903552, 1329831819: 3.06594337941},
    ),
    "T2 with H4": (
        PLACE + "BINARY T2\nPB 1.1985125750770358367\nA1 1.0914441628309674\n"
        "PBDOT 3.67935322e-14\nTASC 50315.269491312552546\nEPS1 3.9497878994e-06\n"
        "EPS2 3.6092533823e-06\nH3 1.5395869138e-07\nH4 2.5457245375e-07\n",
        {760963331: -0.15480178676, 990576246: 0.85577998773, 1329831819: -0.39183378983},
    ),
}


@pytest.mark.parametrize("name", TEMPO2)
def test_tempo2s_values(name):
    text, values = TEMPO2[name]
    delays = read(text + "EPHVER 5").delays(list(values), "barycentre")
    assert not delays.solar_system.any()
    assert np.abs(delays.binary - list(values.values())).max() < 3e-10


def test_each_model_measures_kin_and_kom_from_its_own_axes():
    start = PLACE + NEAR + "PEPOCH 55000\nUNITS TDB\nPLANET_SHAPIRO N\nK96 1\n"
    turned = WIDE.replace("KIN 71.7", "KIN 108.3").replace("KOM 88", "KOM 2")
    t2 = total(start + "BINARY T2\nSINI KIN\n" + WIDE, dialect="tempo2")
    assert np.abs(total(start + "BINARY DDK\n" + turned, dialect="tempo2") - t2).max() < 1e-7
    assert np.abs(total(start + "BINARY DDK\n" + WIDE, dialect="tempo") - t2).max() < 1e-7
    assert np.abs(total(start + "BINARY DDK\n" + WIDE, dialect="pint") - t2).max() > 1e-5
    with pytest.warns(UserWarning, match='KIN and KOM .*dialect="tempo"'):
        read(start + "BINARY DDK\nTZRSITE 3\n" + WIDE)


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("BINARY T2\nEPS1 0\nECC 0.1\nT0 57754\n", "BINARY DD\nECC 0.1\nT0 57754\n"),
        ("BINARY ELL1\nOM 30\nEPS1 1e-4\nTASC 57754\n", "BINARY ELL1\nEPS1 1e-4\nTASC 57754\n"),
        ("BINARY BTX\nFB1 1e-19\nT0 57754\n", "BINARY BT\nFB1 1e-19\nT0 57754\n"),
        (
            "BINARY T2\nM2 1\nMTOT 2.5\nT0 57754\n",
            "BINARY DDGR\nM2 1\nMTOT 2.5\nGAMMA 1\nT0 57754\n",
        ),
        ("BINARY T2\nM2 1\nSHAPMAX 3\nT0 57754\n", "BINARY DDS\nM2 1\nSHAPMAX 3\nT0 57754\n"),
    ],
)
def test_one_orbit_in_two_spellings(text, same):
    start = PLACE + "EPHVER 5\nPB 1\nA1 2\n"
    assert read(start + text).parameters == read(start + same).parameters
    assert np.array_equal(total(start + text), total(start + same))


def test_the_manual_prints_the_table():
    def yes(value):
        return "yes" if value else "no"

    rows = {
        "With no UNITS": lambda each: each.units,
        "With no ECL": lambda each: f"{OBLIQUITIES[each.obliquity]}″",
        "With no PLANET_SHAPIRO": lambda each: "on" if each.planets else "off",
        "With no TIMEEPH": lambda each: "IF99" if each.te405 else "FB90",
        "With no NE_SW": lambda each: f"{each.solar_wind:g}",
        "Proper motion and waves are evaluated at the barycentric arrival time": lambda each: yes(
            each.by_barycentric_time
        ),
        "PBDOT, XDOT and EDOT are in 1e-12 above": lambda each: f"{each.scaled_above:g}",
        "EPS1DOT and EPS2DOT are in 1e-12 above": lambda each: f"{each.eps_scaled_above:g}",
        "The mean motion is": lambda each: "fixed" if each.formulas.motion_of_epoch else "current",
        "ELL1's order in e": lambda each: "1" if each.formulas.first_order else "3",
        "ELL1H with STIG drops two harmonics": lambda each: yes(each.formulas.absorbed),
        "ELL1H with H4 has harmonics up to": lambda each: f"{each.formulas.least_harmonics}",
        "DDGR's GAMMA and OMDOT use the relativistic axis": lambda each: yes(
            each.formulas.corrected_axis
        ),
        "DDK's angles": lambda each: "IAU" if each.ddk_iau else "DT92",
        "With no K96, DDK counts proper motion": lambda each: yes(each.ddk_secular),
        "T2 adds Kopeikin's terms to first order": lambda each: yes(each.t2_adds),
    }
    columns = (
        dialects.PINT,
        dialects.TEMPO2,
        dialects.TEMPO2_AS_TEMPO,
        dialects.TEMPO,
        dialects.UNSIGNED,
    )
    table = "".join(
        f"| {name} | {' | '.join(map(cell, columns))} |\n" for name, cell in rows.items()
    )
    assert table in (Path(__file__).parents[2] / "docs" / "par-files.md").read_text(), table
