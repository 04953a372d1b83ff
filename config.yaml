# Every setting, at the paper's value, which is also its default. Edit them here, or override them as in
#   snakemake --cores 8 --config binary_tolerance=1e-6
# Add run=loose to that, and the results go to runs/loose/, beside the paper's.

seed: 2018 # all randomness comes from this

# The solar system (Sections 2.1 and 3.1)
site: H1 # H1, L1, V1, K1, G1, I1 or E0 to E3
ephemeris: DE405 # DE200, DE405, DE421, DE430, DE435, DE436 or DE440
units: TCB # or TDB
start_gps: 1167264018 # 2017-01-01 00:00:00 UTC
span_days: 365.25
step_seconds: 60 # which makes 525,960 time stamps
ssb_tolerance: 0.1 # seconds
ssb_training_points: 5000
validation_rounds: 18
validation_points: 2000 # in each round
spline_sky_points: 100 # Fig. 7

# The binary (Sections 2.2 and 3.2)
binary_tolerance: 1e-8 # on sin E and cos E
binary_training_points: 5000
max_eccentricity: 0.25
orbit_period_seconds: 3600
orbit_stamps: 3601
sweep_max_eccentricity: 0.9 # Fig. 5
sweep_step: 0.05
binary_test_systems: 10000 # Fig. 8, drawn uniformly up to the limits below
max_asini_seconds: 100
max_gamma_seconds: 0.001
min_period_seconds: 600
max_period_seconds: 36000

# Eq. 12: the time spent on barycentring over that spent on filtering
sky_barycentring_ratio: 17
binary_barycentring_ratio: 23

# The rest is not in the paper.
timing_repeats: 5 # a timing is the best of this many

study_loosest_tolerance: 1e3 # the tolerance study takes two tolerances a decade between these
study_tightest_tolerance: 1e-14
study_points: 2000 # new points, on which the error really reached is measured

enrichment_points: 2000 # new orbits in each round that validates the bases of Fig. 5
enrichment_rounds: 3 # at most, before a last one that only measures

search_start_gps: 1226448018 # 2018-11-17, which centres the search on PULSAR16's periastron
search_days: 90
search_noise_asd: 4e-24 # strain per root hertz
search_templates: 12000
search_slow_templates: 10 # how many of them LALSuite also runs

outlook_years: 4 # for the observers in space, from 2017
outlook_step_seconds: 240

max_memory_gb: 16 # settings under which a job would need more are refused

# Named runs, which are built beside the paper with these changes:
# runs:
#   loose: { binary_tolerance: 1e-6 }
#   livingston: { site: L1, units: TDB }

# A scan, which is built in place of the paper and gives results/scan.csv and results/scan.png:
# scan: { binary_tolerance: [1e-4, 1e-6, 1e-8] }
