"""The table of sites, and what a name means as `site=`, as TZRSITE and in a file of times."""

import io
import math
from pathlib import Path

import numpy as np
import pytest
from pint.observatory import Observatory, get_observatory

from baryrom import read_par
from baryrom.observer.ground.sites import STATIONS, find_site, site_name, station_in_dialect
from conftest import START

PAR = "RAJ 4:00\nDECJ 20:00\nF0 10\nPEPOCH 57754\nUNITS TDB\nTZRMJD 57754.3\nTZRSITE {}\n"


def test_every_name_of_pints_has_pints_position():
    get_observatory("gbt")  # which loads the others
    names = [
        name
        for standard, aliases in Observatory.names_and_aliases().items()
        if hasattr(Observatory.get(standard), "location") and standard != "reference"  # our own
        for name in (standard, *aliases)
    ]
    assert len(names) > 250
    for name in names:
        theirs = [axis.to_value("m") for axis in Observatory.get(name).location.to_geocentric()]
        assert math.dist(station_in_dialect(name, "pint").position, theirs) < 1e-3, name


def test_no_name_has_two_places():
    for column in ("names", "pint", "tempo2"):
        names = [name for each in STATIONS for name in getattr(each, column)]
        assert len(names) == len(set(names))
    assert all(site_name(name) == each.names[0] for each in STATIONS for name in each.names)


@pytest.mark.filterwarnings("ignore:TZRSITE is")
@pytest.mark.parametrize(
    ("word", "dialect", "position"),
    [
        ("y", "tempo2", "3822626.04,-154105.65,5086486.04"),
        ("y", "pint", "-2059166.313,-3621302.972,4814304.113"),
        ("6", "tempo2", "-4460892.6,2682358.9,-3674756.0"),
        ("6", "tempo", "-1601192.0,-5041981.4,3554871.4"),
        ("gmrt", "tempo2", "1656342.30,5797947.77,2073243.16"),
        ("G1", "pint", "882872.57,-4924552.73,3944154.92"),
        ("mo", "tempo2", "-4483311.64,2648815.92,-3671909.31"),
        ("axis", "tempo2", "6378138,0,0"),
    ],
)
def test_tzrsite_means_what_its_dialect_means(word, dialect, position):
    by_name, by_position = (
        read_par(io.StringIO(PAR.format(site)), dialect=dialect).at([START]).absolute_phase()
        for site in (word, position)
    )
    assert by_name == by_position


def test_as_a_site_a_name_keeps_its_usual_meaning():
    for code, name in {"y": "CHIME", "6": "VLA", "G1": "GEO600", "k": "FAST"}.items():
        assert find_site(code) == find_site(name)
    assert np.allclose(find_site("GMRT"), (1657059.36, 5797913.14, 2073026.71), rtol=0)


def test_an_unknown_tzrsite_says_how_to_go_on():
    with pytest.raises(ValueError, match=r"ATLANTIS is not a known site.*X,Y,Z.*TZRMJD"):
        read_par(io.StringIO(PAR.format("atlantis"))).at([START]).absolute_phase()


@pytest.mark.parametrize("word", ["most", "leap", "axis", "Hamburg"])
def test_an_ordinary_word_in_a_file_of_times_is_no_site(command, word):
    Path("times.txt").write_text(f"# site = {word}\n{START}\n")
    delay = "delay", "--ra", "1rad", "--dec", "0rad", "--units", "TDB", "--times", "times.txt"
    status, _, error = command(*delay)
    assert status != 0 and "--site" in error
    assert command(*delay, "--site", word)[0] == 0
