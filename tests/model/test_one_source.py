"""A source means the same however it was made, and equal sources give the same results."""

import io
import itertools
import math
import pickle
import sys
import threading
import warnings
import weakref
from decimal import Decimal

import numpy as np
import pytest

from baryrom import Barycenter, Orbit, Source, read_par
from baryrom.model.table import TABLE
from baryrom.model.terms import MODELS
from conftest import START
from pulsars import ALL_PULSARS, COMMON, NEAR, PLACE, SPIN_TERMS, WIDE

GPS = START + 7e5 * np.arange(24)
DAY, YEAR, DEGREE = 86400, 365.25 * 86400, math.radians(1)
MAS = DEGREE / 3.6e6

# Each parameter's line, the factor from that line's unit, and the values to draw from. They are
# written here again, so that a slip in the package's table shows.
TERMS = {
    "pmra": ("PMRA", MAS / YEAR, -100, 100),
    "pmdec": ("PMDEC", MAS / YEAR, -100, 100),
    "parallax": ("PX", MAS, 0.1, 8),
    "posepoch": ("POSEPOCH", "MJD", 55000, 58000),
    "period": ("PB", DAY, 0.3, 0.4),
    "tp": ("T0", "MJD", 55000, 58000),
    "tasc": ("TASC", "MJD", 55000, 58000),
    "asini": ("A1", 1, 1, 1.5),
    "xdot": ("XDOT", 1e-12, 0.01, 1),
    "ecc": ("ECC", 1, 0.05, 0.7),
    "argp": ("OM", DEGREE, 0, 360),
    "edot": ("EDOT", 1e-12, 1e-4, 1e-3),
    "omdot": ("OMDOT", DEGREE / YEAR, 0, 5),
    "gamma": ("GAMMA", 1, 0, 0.004),
    "pbdot": ("PBDOT", 1e-12, 0.1, 3),
    "dr": ("DR", 1, 0, 1e-5),
    "dth": ("DTH", 1, 0, 1e-5),
    "eps1": ("EPS1", 1, 1e-4, 1e-3),
    "eps2": ("EPS2", 1, -1e-3, 1e-3),
    "eps1dot": ("EPS1DOT", 1e-12, 0.001, 0.01),
    "eps2dot": ("EPS2DOT", 1e-12, 0.001, 0.01),
    "lnedot": ("LNEDOT", 1 / YEAR, 0, 0.01),
    "m2": ("M2", 1, 1.1, 1.4),
    "sini": ("SINI", 1, 0.3, 0.99),
    "shapmax": ("SHAPMAX", 1, 1, 8),
    "h3": ("H3", 1, 1e-6, 2e-6),
    "kin": ("KIN", DEGREE, 30, 150),
    "kom": ("KOM", DEGREE, 0, 360),
    "mtot": ("MTOT", 1, 2.6, 2.9),
    "xomdot": ("XOMDOT", DEGREE / YEAR, 0, 1e-3),
    "xpbdot": ("XPBDOT", 1e-12, 0.01, 0.1),
    "a0": ("A0", 1, 0, 3e-6),
    "b0": ("B0", 1, 0, 3e-6),
    "stigma": ("STIG", 1, 0.3, 0.9),
    "h4": ("H4", 1, 3e-7, 9e-7),
    "fb2": ("FB2", 1, 0, 1e-28),
    "f1": ("F1", 1, -1e-14, 0),
    "f3": ("F3", 1, 0, 1e-33),
    "phoff": ("PHOFF", 1, 0, 1),
    "glep_2": ("GLEP_2", "MJD", 57700, 57900),
    "glf0_2": ("GLF0_2", 1, 0, 1e-6),
}
RIVALS = [("stigma", "h4"), *itertools.product(("omdot", "edot"), ("eps1dot", "eps2dot"))]


def read(text, **options):
    return read_par(io.StringIO(text), **options)


def draw_names(rng, label):
    """Draw the parameter names that a binary model needs, and about half of its optional ones."""
    model = rng.choice(["DD", "DD", "DDS", "ELL1", "ELL1H"]) if label == "T2" else label
    rows = [TABLE[name] for name in TERMS if name in TABLE and TABLE[name].may_be_in(model)]
    names = {row.name for row in rows if row.default == "needed" or rng.random() < 0.6}
    names |= {row.name for row in rows if row.name in ("ecc", "eps1", "m2")}
    names |= [set(), {"fb2", "f3"}, {"glep_2", "glf0_2"}][rng.integers(3)]
    if model == "DDH" and "h4" not in names:
        names.add("stigma")
    if label == "T2":
        names |= [set(), {"kin"}, {"kin", "kom"}][rng.integers(3)]
    return sorted(names - {other for one, other in RIVALS if one in names})


def draw_values(rng, names):
    """Draw a value for each named parameter, and return them as par-file lines and as numbers."""
    lines, numbers = "", {}
    for name in names:
        line, factor, low, high = TERMS[name]
        value = float(rng.uniform(low, high))
        lines += f"{line} {value!r}\n"
        if factor == "MJD":
            numbers[name] = float((Decimal(repr(value)) - 44244) * DAY - Decimal("51.184"))
        else:
            numbers[name] = Decimal(repr(value)) if name == "f1" else value * factor
    return lines, numbers


def results(timing, **changes):
    """Return a timing's delay, and its phase and frequency over 300 Hz, which is about F0."""
    frequency = timing.frequency(**changes)
    return timing.delay(**changes), timing.phase(**changes) / 300, frequency / 300


def assert_same(one, other):
    assert np.abs(one[0] - other[0]).max() < 2e-10
    assert np.abs((300 * (one[1] - other[1]) + 0.5) % 1 - 0.5).max() < 300 * 2e-10
    assert np.abs(one[2] - other[2]).max() < 1e-11


@pytest.mark.parametrize("dialect", ["pint", "tempo2", "tempo"])
@pytest.mark.parametrize("label", [*MODELS, "T2"])
def test_every_way_to_make_a_source_gives_the_same(label, dialect):
    start = f"RAJ 6:00\nDECJ -30:00\nF0 300.1\nPEPOCH 57000\nBINARY {label}\n"
    fixed = {"f0": Decimal("300.1"), "pepoch": (57000 - 44244) * DAY - Decimal("51.184")}
    place, options = (math.pi / 2, math.radians(-30)), {"binary": label, "dialect": dialect}
    for seed in range(24 if label == "T2" else 4):
        rng = np.random.default_rng(seed)
        names = draw_names(rng, label)
        (lines, numbers), (_, others) = draw_values(rng, names), draw_values(rng, names)
        par = read(start + lines, dialect=dialect)
        expected = results(par.at(GPS))
        another = Source(*place, **options, **fixed, **others)
        for source in (
            Source(*place, **options, **fixed, **numbers),
            Source(**(par.parameters | fixed | numbers), **options),
            another.replace(**numbers),
            pickle.loads(pickle.dumps(par)),
        ):
            assert source.parameters == pytest.approx(par.parameters, rel=1e-15, abs=0)
            assert_same(results(source.at(GPS)), expected)
        assert_same(results(another.at(GPS), **numbers), expected)
        assert_same(results(pickle.loads(pickle.dumps(another.at(GPS))), **numbers), expected)
        assert pickle.loads(pickle.dumps(par)) == par == par.replace() != another


def test_sini_follows_kin_only_where_tempo2_has_it_so():
    text = COMMON + PLACE + NEAR + "EPHVER 5\nBINARY T2\n" + WIDE
    tied, free = read(text + "SINI KIN"), read(text)
    assert (free.parameters["sini"], tied.parameters["sini"]) == (0, math.sin(math.radians(71.7)))
    expected = read(text.replace("KIN 71.7", "KIN 85") + "SINI KIN").at(GPS).delay()
    kin = math.radians(85)
    for delay in (
        tied.replace(kin=kin).at(GPS).delay(),
        tied.at(GPS).delay(kin=kin),
        tied.at(GPS).delay(**tied.parameters | {"kin": [1.0, kin]})[1],
        Source(**tied.parameters, binary="T2", dialect="tempo2", units="TDB", ephemeris="DE440")
        .at(GPS)
        .delay(kin=kin),
    ):
        assert np.abs(delay - expected).max() < 1e-11
    assert np.abs(free.at(GPS).delay(kin=kin) - expected).max() > 1e-6


def test_each_line_that_bears_on_a_result_makes_a_source_unequal():
    base = COMMON + PLACE + NEAR + "BINARY DDK\n" + WIDE
    radio = "TZRMJD 57755\nTZRSITE coe\nTZRFRQ 1400\n"
    texts = [base.replace("DDK", "T2"), base.replace("KOM", "OM_ASC")]
    texts += [
        base + more
        for more in (
            *("", "K96 N", "NHARM 9", "BRAKE 3", "START 55000", "POSEPOCH 55000", "DIST 2"),
            *("PLANET_SHAPIRO Y", "SIFUNC 2\nIFUNC1 57000 0.1", "TZRMJD 57756", radio),
            *(radio + "DM 3", radio + "FD1 1e-5", radio.replace("coe", "@")),
        )
    ]
    texts.append(base.replace("F0 100", "F0 100.000000000000000001"))
    for one, other in itertools.combinations(map(read, texts), 2):
        assert one != other


def test_where_a_fault_stands_makes_no_difference(write_par):
    text = COMMON + PLACE + "BRAKE 3\n"
    assert len({read(text), read_par(write_par("# a comment\n" + text))}) == 1


def test_the_waves_can_be_dropped_and_a_source_weakly_referred_to():
    for lines in (SPIN_TERMS, SPIN_TERMS.replace("WAVEEPOCH 55305\n", "")):
        source = read(COMMON + PLACE + lines)
        waves = [name for name in source.parameters if name.startswith("wave")]
        expected = read(COMMON + PLACE + SPIN_TERMS.partition("WAVEEPOCH")[0])
        assert source.replace(**dict.fromkeys(waves)) == expected
        assert source.replace(**dict.fromkeys(set(waves) - {"waveepoch"})) == expected
    assert weakref.ref(source)() is source


def test_an_orbit_faster_than_light_draws_one_warning_by_every_way():
    orbit = {"period": 5.0, "asini": 2.0, "tp": 1e9}
    slow = Source(1.0, 0.5, binary="BT", **orbit | {"period": 1e5})
    for delay in (
        lambda: Orbit(**orbit).delay(GPS),
        lambda: Source(1.0, 0.5, binary="BT", **orbit).delays(GPS, "barycentre").binary,
        lambda: slow.replace(period=5.0).delays(GPS, "barycentre").binary,
        lambda: -slow.at(GPS, "barycentre").delay(period=[1e5, 5.0])[1],
    ):
        with pytest.warns(UserWarning, match="faster than light") as caught:
            found = delay()
        with warnings.catch_warnings(action="ignore"):
            assert np.abs(found - Orbit(**orbit).delay(GPS)).max() < 1e-9
        assert [each.filename for each in caught] == [__file__]
    with pytest.warns(UserWarning, match="faster than light"):
        read(COMMON + PLACE + "BINARY BT\nPB 1e-5\nA1 2\nT0 57754")


@pytest.mark.parametrize(("name", "value"), [("dec", 2.0), ("ecc", 1.0), ("asini", 1e300)])
def test_one_checker_gives_one_error(name, value):
    orbit = {"period": 1e5, "asini": 2.0, "tp": 1e9}
    source = Source(1.0, 0.5, binary="BT", **orbit)
    plain = (lambda: Barycenter(GPS).delay(1.0, value), lambda: Orbit(**orbit | {name: value}))
    messages = set()
    for call in (
        plain[name != "dec"],
        lambda: source.replace(**{name: value}),
        lambda: source.at(GPS).delay(**{name: value}),
    ):
        with pytest.raises(ValueError, match=name) as caught:
            call()
        messages.add(str(caught.value))
    assert len(messages) == 1


def test_a_timing_is_pickled_while_another_thread_first_uses_it():
    source = read(ALL_PULSARS["DD"] + "TZRMJD 57755\n")

    def use(timing):
        timing.absolute_phase(), timing.frequency(), timing.derivatives(["ra", "ecc", "m2"])

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        for _ in range(40):
            timing = source.at(GPS[:2])
            (thread := threading.Thread(target=use, args=[timing])).start()
            while thread.is_alive():
                copy = pickle.dumps(timing)
    finally:
        sys.setswitchinterval(interval)
    assert np.array_equal(pickle.loads(copy).delay(), timing.delay())


@pytest.mark.parametrize("model", MODELS)
def test_every_orbital_term_changes_the_delay(model):
    rows = [row for row in TABLE.values() if row.part == "orbit" and row.may_be_in(model)]
    names = [row.name for row in rows if not row.group and not row.numbers]
    basic = {row.name for row in rows if row.name in names and row.default == "needed"}
    basic |= {"ecc", "argp", "eps1", "m2", "sini"} & set(names)
    for name in names:
        shapiro = {"stigma"} if model == "DDH" and name != "h4" else set()
        _, numbers = draw_values(np.random.default_rng(0), sorted({name, *basic, *shapiro}))
        source = Source(1.2, -0.5, binary=model, parallax=MAS, **numbers)
        other = source.replace(**{name: 0.99 * numbers[name]})
        assert np.any(source.delays(GPS).binary != other.delays(GPS).binary), name


def test_t2s_inclination_is_the_same_after_a_change_of_dialect():
    orbit = {"period": 129600.0, "asini": 3.5, "tp": START, "m2": 1.0, "kin": 1.2, "kom": 0.5}
    direct = Source(1.2, -0.5, units="TDB", binary="T2", dialect="tempo2", **orbit)
    assert Source(1.2, -0.5, units="TDB", binary="T2", **orbit).replace(dialect="tempo2") == direct
    with pytest.warns(UserWarning, match="sini is not used"):
        Source(1.2, -0.5, binary="T2", sini=0.2, **orbit)


def test_the_highest_derivative_of_the_frequency_can_be_used():
    source = Source(1.2, -0.5, f0=64.0, pepoch=START)
    assert source.replace(f99=0.0).at(GPS).phase() == pytest.approx(source.at(GPS).phase())
