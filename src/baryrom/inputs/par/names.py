"""The names that par files use, and what each means for these delays."""

import re

ALIASES = {
    "RA": "RAJ",
    "DEC": "DECJ",
    "LAMBDA": "ELONG",
    "BETA": "ELAT",
    "PMLAMBDA": "PMELONG",
    "PMBETA": "PMELAT",
    "E": "ECC",
    "ECCDOT": "EDOT",
    "A1DOT": "XDOT",
    "FB": "FB0",
}

SKY_AND_SETTINGS = {
    *("RAJ", "DECJ", "PMRA", "PMDEC", "ELONG", "ELAT", "PMELONG", "PMELAT", "ECL", "PX"),
    *("POSEPOCH", "PEPOCH", "UNITS", "EPHEM", "EPHVER", "TEMPO1", "BINARY"),
}

ORBITAL_FREQUENCY = re.compile(r"FB(\d|[1-9]\d)")
_EVERY_MODEL = {"PB", "PBDOT", "A1", "XDOT"}
_KEPLERIAN = {"T0", "ECC", "OM", "EDOT", "OMDOT", "GAMMA"}
_SHAPIRO = {"M2", "SINI"}
BINARY_MODELS = {
    "BT": _EVERY_MODEL | _KEPLERIAN,
    "DD": _EVERY_MODEL | _KEPLERIAN | _SHAPIRO,
    "ELL1": _EVERY_MODEL | _SHAPIRO | {"TASC", "EPS1", "EPS2", "EPS1DOT", "EPS2DOT"},
}
ORBITAL = set().union(*BINARY_MODELS.values())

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

# Names with no bearing on the solar-system or the binary delay.
IRRELEVANT = re.compile(
    r"""
    # names, catalogue entries and the record of a fit
    PSR[JB]? | J?NAME | ASSOC | SURVEY | TYPE | DIST(_\w+)? | [SW]\d+ | SPINDX | TAU_SC
    | START | FINISH | NTOA | TRES | CHI2R? | NITS | NPRNT | IBOOT | MODE | TRACK | INFO | NDDM
    | TZR\w+ | PHOFF | PHASE | EPH_?FILE | GAIN | CONSTRAIN\w* | (NO)?FITFUNC
    # observatory clocks, and the source of TDB − TT and of the Earth's orientation
    | CLK | CLOCK | CLK_CORR_CHAIN | TIMEEPH | T2CMETHOD | EOP_FILE
    # spin and glitches
    | [FP]\d* | PDOT | GL(EP|PH|F\dD?\d?|TD\d?)(_\d+)? | PW(START|STOP|EP|PH|F\d)_\d+
    # what depends on radio frequency or on the atmosphere
    | DM\w* | CM\w* | CHROM\w+ | FD\w* | RM | NE_SW\w* | NE1AU | SOLARN0 | SW\w+ | IPM | DILATEFREQ
    | EXP(DIP\w+|EP_\d+|PH_\d+|INDEX_\d+|TAU_\d+) | CORRECT_TROPOSPHERE
    # jumps and noise
    | JUMP\w* | (T2)?(EFAC|EQUAD|ECORR)\d* | TN\w+ | RN(AMP|IDX) | TDSW\w+ | WAVE\w* | WX\w+
    | S?IFUNC\d*
    # a gravitational wave's amplitude and phase
    | (H0|HPLUS|HCROSS|H(SCALAR[BL]|VECTOR[XY])|(PSI|PHI0)(TENSOR|SCALAR|VECTOR))(_F)?
    | APLUS | ACROSS | (COS)?IOTA | PSI | PHI(0|21|22) | C2[12] | Q22 | I[23]1 | (COS)?THETA
    | LAMBDAPIN | CGW | TRANSIENT\w+
    """,
    re.VERBOSE,
)

# Terms that would change the delays and are not modelled, but that a value of 0 or N turns off.
OFF_WHEN_ZERO = re.compile(
    r"PLANET_SHAPIRO2? | DR | DTH(ETA)? | [AB]0 | XPBDOT | XOMDOT | X2DOT | A1DOT2 | OM2DOT | E2DOT"
    r"| H[34] | PMRV | PMRA2 | PMDEC2 | VLBIA[XYZ] | K96 | AFAC | LNEDOT | DSHK | D_AOP",
    re.VERBOSE,
)
