"""Made-up pulsars, like real ones in kind, that between them use every modelled term."""

COMMON = "PSR TEST\nF0 100\nPEPOCH 55000\nEPHEM DE440\nUNITS TDB\n"
PLACE = "RAJ 07:37:51.25\nDECJ -30:39:40.71\n"
RELATIVISTIC = (
    "PB 0.10225\nA1 1.415\nECC 0.0878\nT0 53155.9074280291\nOM 87.03\nOMDOT 16.9\nGAMMA 0.000384\n"
    "PBDOT -1.25\nXDOT 2e-14\nEDOT 3e-14\n"
)
CIRCULAR = "A1 9.23\nTASC 55000.1234567891\nEPS1 -2e-4\nEPS2 1.5e-4\nM2 0.25\nSINI 0.998\n"
WIDE = "PB 67.825\nA1 32.342\nECC 7.5e-5\nT0 54303.63\nOM 176.2\nM2 0.29\nKIN 71.7\nKOM 88\n"
ELL1 = PLACE + "PB 1.53\nA1 9.23\nTASC 55000.1234567891\nEPS1 -2e-4\nEPS2 1.5e-4\n"
NEAR = "PMRA 121.4\nPMDEC -71.5\nPX 6.4\n"
WAVES = (
    "ORBWAVE_OM 3.5e-8\nORBWAVE_EPOCH 55100\nORBWAVEC0 0.013\nORBWAVES0 -0.11\n"
    "ORBWAVEC1 -0.009\nORBWAVES1 0.037\n"
)

# Those that LALSuite can read too.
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
ALL_PULSARS = PULSARS | {
    name: COMMON + text
    for name, text in {
        "planets": "ELONG 100\nELAT 3\nPLANET_SHAPIRO Y\n",
        "BT FB": PLACE + "BINARY BT\nFB0 4e-5\nFB1 -2e-19\nFB2 3e-27\nA1 0.3\nECC 0.01\nT0 55001\n",
        "DD DR DTH": PLACE + "BINARY DD\nDR 1.2e-5\nDTH 1.3e-5\nA0 3e-6\nB0 -2e-6\n" + RELATIVISTIC,
        "DDS": PLACE + "BINARY DDS\nM2 1.249\nSHAPMAX 8.2\n" + RELATIVISTIC,
        "DDH": PLACE + "BINARY DDH\nH3 4e-6\nSTIGMA 0.87\n" + RELATIVISTIC,
        "DDGR": PLACE + "BINARY DDGR\nPB 0.323\nA1 2.342\nECC 0.617\nT0 52144.9\nOM 292.5\n"
        "MTOT 2.8284\nM2 1.39\nXPBDOT -0.03\nXOMDOT 1e-4\n",
        "DDK": PLACE + NEAR + "BINARY DDK\n" + WIDE,
        "DDK ecliptic": "ELONG 256.7\nELAT 30.7\nPMELONG 50\nPMELAT -34\nPX 4\nBINARY DDK\n" + WIDE,
        "DDK no K96": PLACE + NEAR + "BINARY DDK\nK96 N\n" + WIDE,
        "T2 KIN KOM": PLACE + NEAR + "BINARY T2\n" + WIDE,
        "ELL1 eccentric": ELL1.replace("e-4", "e-2") + "BINARY ELL1\n",
        "ELL1H H3": ELL1 + "BINARY ELL1H\nH3 7e-7\n",
        "ELL1H H4": ELL1 + "BINARY ELL1H\nH3 7e-7\nH4 6e-7\n",
        "ELL1H NHARMS": ELL1 + "BINARY ELL1H\nH3 7e-7\nH4 6e-7\nNHARMS 12\n",
        "ELL1H STIGMA": ELL1 + "BINARY ELL1H\nH3 7e-7\nSTIGMA 0.85\n",
        "ELL1k": ELL1 + "BINARY ELL1k\nOMDOT 3\nLNEDOT 0.01\nM2 0.2\nSINI 0.9\n",
        "ORBWAVE": ELL1 + "BINARY ELL1\n" + WAVES,
    }.items()
}

# What the rotation can have besides COMMON's.
SPIN_TERMS = (
    "F1 -1e-13\nF2 1e-24\nPHOFF 0.1\nGLEP_1 57760\nGLPH_1 0.3\nGLF0_1 2e-6\nGLF1_1 -1e-14\n"
    "GLF2_1 1e-22\nGLF0D_1 1e-6\nGLTD_1 12\nWAVEEPOCH 55305\nWAVE_OM 0.015\nWAVE1 -0.02 0.04\n"
    "WAVE2 0.06 -0.01\n"
)
