"""The names in par files that are no parameter's, and what each bears on."""

import re

from baryrom.model.table import STANDARD_LINES, row_of_line

ALIASES = STANDARD_LINES | {
    "EPHEM_FILE": "EPH_FILE",
    "EPHFILE": "EPH_FILE",
    "NHARMS": "NHARM",
    "DIALATEFREQ": "DILATEFREQ",
}


def _any_of(patterns: str) -> re.Pattern[str]:
    return re.compile(patterns, re.VERBOSE)


_SETTINGS = _any_of(
    r"""ECL | UNITS | EPHEM | EPH_FILE | EPHVER | TEMPO1 | PLANET_SHAPIRO | CGW | COORD
    | BINARY | NHARM | K96 | SIFUNC | IFUNC\d+"""
)
IFUNC = _any_of(r"IFUNC\d+")

# Terms of the phase that are not modelled. They leave the delays alone.
_UNMODELLED_SPIN = _any_of(
    r"""[FP]\d+ | FDOT | BRAKE | GL(EP|PH|F\dD?\d?|TD\d?)(_\d+)? | PW(START|STOP|EP|PH|F\d)_\d+
    | WAVE\w* | WX\w+ | IFUNC | NUDOT_\w+"""
)

# Names with no bearing on the delays or the phase.
_IRRELEVANT = _any_of(
    r"""
    # names, catalogue entries and the record of a fit
    PSR[JB]? | J?NAME | ASSOC | SURVEY | TYPE | DIST_\w+ | [SW]\d+ | SPINDX | TAU_SC | BINCOMP
    | START | FINISH | NTOA | TRES | CHI2R? | NITS | NPRNT | IBOOT | MODE | (NO)?TRACK | INFO | NDDM
    | WEIGHT | ROBUST | [NT]SPAN | HEAD | PHIMIN | IPERHARM | DCOVFILE | AVERAGE(DM)?RES
    | TZR\w+ | REFPHS | PHASE | GAIN | CONSTRAIN\w* | (NO)?FITFUNC
    # derived from other lines
    | K(IN|OM)IAU | M1 | MP
    # observatory clocks, the Earth's orientation, and TIMEEPH, which only tempo2's dialect reads
    | CLK | CLOCK | CLK_CORR_CHAIN | TIMEEPH | T2CMETHOD | EOP_FILE
    # what depends on radio frequency or on the atmosphere; DMASSPLANET is no such term
    | _?DM(?!ASS)\w* | _?CM\w* | CHROM\w+ | FD(?!OT)\w* | RM | _?NE_SW\w* | NE1AU | SOLARN0\w*
    | SW\w+ | SX(R[12]|ER)?_\d+ | XMX\w+ | WAVDM\w+ | IPM | DILATEFREQ | CORRECT_TROPOSPHERE
    | EXP(DIP\w+|EP_\d+|PH_\d+|INDEX_\d+|TAU_\d+) | GAUS(EP|AMP|SIG|INDEX)_\d+
    # instruments' offsets, and noise
    | (F|SAT)?JUMP\w* | TOFFSET | (T2)?(EFAC|EQUAD|ECORR)\d* | ESCORR | TCORR | (ADD)?TN\w+
    | RN(AMP|IDX) | TDSW\w+
    # a gravitational wave's amplitude and phase
    | (H0|HPLUS|HCROSS|H(SCALAR[BL]|VECTOR[XY])|(PSI|PHI0)(TENSOR|SCALAR|VECTOR))(_F)?
    | APLUS | ACROSS | (COS)?IOTA | PSI | PHI(0|21|22) | C2[12] | Q22 | I[23]1 | (COS)?THETA
    | LAMBDAPIN | TRANSIENT\w+
    """
)

# Terms that would change the delays and are not modelled, but that a value of 0 or N turns off.
_OFF_WHEN_ZERO = _any_of(
    r"""PLANET_SHAPIRO2 | X2DOT | A1DOT2 | OM2DOT | E2DOT | PB2DOT | PMRV | PM(RA|DEC|ELONG|ELAT)2
    | VLBIA[XYZ] | AFAC | DSHK | D_AOP | ORBPX | SHAPHOF | DMASSPLANET\d"""
)

# Signs that PINT wrote a file: its opening comments, and names that only it has.
PINT_HEADER = re.compile(r"PINT_version|Format:\s*pint", re.IGNORECASE)
PINT_ONLY = _any_of(
    r"CLOCK | PHOFF | ORBWAVE\w+ | NHARMS | STIGMA | LNEDOT | (DM|CM)?WX(EPOCH|FREQ_\d+)"
)

# The obliquity of the ecliptic in arcseconds, by the names that an ECL line may give.
OBLIQUITIES = {
    "IERS2010": 84381.406,
    "IAU2005": 84381.406,
    "DEFAULT": 84381.406,
    "IERS2003": 84381.4059,
    "IERS1992": 84381.412,
    "DE403": 84381.412,
    "IAU1976": 84381.448,
}


def is_unmodelled_spin(name: str) -> bool:
    return bool(_UNMODELLED_SPIN.fullmatch(name)) and row_of_line(name) is None


def may_change_the_delays(name: str, is_off: bool) -> bool:
    """Return whether a par-file line is neither modelled nor known to leave the delays alone."""
    name = ALIASES.get(name, name)
    known = _SETTINGS, _UNMODELLED_SPIN, _IRRELEVANT, *([_OFF_WHEN_ZERO] if is_off else [])
    return row_of_line(name) is None and not any(names.fullmatch(name) for names in known)
