# The whole workflow in under a minute: snakemake --cores 2 --configfile tests/data/small.yaml
step_seconds: 3600
ssb_training_points: 100
validation_rounds: 2
validation_points: 50
spline_sky_points: 4
binary_training_points: 200
orbit_stamps: 241
sweep_max_eccentricity: 0.3
sweep_step: 0.3
binary_test_systems: 100
timing_repeats: 1
enrichment_points: 100
study_points: 20
search_days: 6
search_noise_asd: 1e-24
search_templates: 1000
search_slow_templates: 3
