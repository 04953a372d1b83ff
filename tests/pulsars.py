"""Made-up pulsars, like real ones in kind, that between them use every modelled term."""

COMMON = "PSR TEST\nF0 100\nPEPOCH 55000\nEPHEM DE440\nUNITS TDB\n"
PLACE = "RAJ 07:37:51.25\nDECJ -30:39:40.71\n"
RELATIVISTIC = (
    "PB 0.10225\nA1 1.415\nECC 0.0878\nT0 53155.9074280291\nOM 87.03\nOMDOT 16.9\nGAMMA 0.000384\n"
    "PBDOT -1.25\nXDOT 2e-14\nEDOT 3e-14\n"
)
CIRCULAR = "A1 9.23\nTASC 55000.1234567891\nEPS1 -2e-4\nEPS2 1.5e-4\nM2 0.25\nSINI 0.998\n"

PULSARS = {
    name: COMMON + text
    for name, text in {
        "nearby": "RAJ 04:37:15.9\nDECJ -47:15:09.1\nPMRA 121.4\nPMDEC -71.5\nPX 6.4\n"
        "POSEPOCH 52005\n",
        "ecliptic": "LAMBDA 301.97\nBETA 42.3\nPMLAMBDA -40\nPMBETA 25\nPX 2\nECL IERS2003\n",
        "BT": PLACE + "BINARY BT\nPB 1236.7\nA1 1296.3\nECC 0.87\nT0 53071.2447\nOM 138.67\n",
        "BT secular": PLACE + "BINARY BT\n" + RELATIVISTIC,
        "DD": PLACE + "BINARY DD\nM2 1.249\nSINI 0.9997\n" + RELATIVISTIC,
        "DD eccentric": PLACE + "BINARY DD\nPB 0.323\nA1 2.342\nECC 0.617\nT0 52144.9\nOM 292.5\n"
        "OMDOT 4.2266\nGAMMA 0.0043\nPBDOT -2.42e-12\nM2 1.39\nSINI 0.68\n",
        "ELL1": PLACE
        + "BINARY ELL1\nPB 1.53\nPBDOT 0.5\nXDOT 0.01\nEPS1DOT 0.002\nEPS2DOT -0.003\n"
        + CIRCULAR,
        "ELL1 FB": PLACE + "BINARY ELL1\nFB0 8.3387D-06\nFB1 -1.9D-20\nFB2 2.4D-28\n" + CIRCULAR,
    }.items()
}
