# What config.yaml may hold. Rules that tie keys together are in planning/settings.py.
# A key that is absent takes its default, which is the paper's value. A title labels a scan's plot.
$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false

$defs:
  positive: &positive { type: number, exclusiveMinimum: 0 }
  count: &count { type: integer, minimum: 1 }
  eccentricity: &eccentricity { type: number, minimum: 0, exclusiveMaximum: 1 }

properties:
  seed: { type: integer, minimum: 0, default: 2018, title: Seed }

  site: { type: string, enum: [H1, L1, V1, K1, G1, I1, E0, E1, E2, E3], default: H1, title: Detector }
  ephemeris: { type: string, enum: [DE200, DE405, DE421, DE430, DE435, DE436, DE440], default: DE405, title: Ephemeris }
  units: { type: string, enum: [TCB, TDB], default: TCB, title: Time scale }
  start_gps: { type: number, default: 1167264018, title: Start (GPS seconds) }
  span_days: { <<: *positive, default: 365.25, title: Span (days) }
  step_seconds: { type: number, minimum: 0.001, default: 60, title: Step between timestamps (s) }
  ssb_tolerance: { <<: *positive, default: 0.1, title: Tolerance of the sky's basis (s) }
  ssb_training_points: { <<: *count, default: 5000, title: Training sky positions }
  validation_rounds: { type: integer, minimum: 1, maximum: 10000, default: 18, title: Rounds of validation }
  validation_points: { <<: *count, default: 2000, title: Sky positions in each round }
  spline_sky_points: { <<: *count, default: 100, title: Sky positions that test the spline }

  binary_tolerance: { <<: *positive, default: 1e-8, title: Tolerance on sin E and cos E }
  binary_training_points: { <<: *count, default: 5000, title: Training orbits }
  max_eccentricity: { <<: *eccentricity, default: 0.25, title: Largest eccentricity }
  orbit_period_seconds: { type: number, minimum: 1, default: 3600, title: Orbital period (s) }
  orbit_stamps: { type: integer, minimum: 8, default: 3601, title: Timestamps in an orbit }
  sweep_max_eccentricity: { <<: *eccentricity, default: 0.9, title: Largest eccentricity of Fig. 5 }
  sweep_step: { type: number, minimum: 0.001, default: 0.05, title: Step in eccentricity of Fig. 5 }
  binary_test_systems: { <<: *count, default: 10000, title: Binaries tested }
  max_asini_seconds: { <<: *positive, default: 100, title: Largest a sin i / c (s) }
  max_gamma_seconds: { type: number, minimum: 0, default: 0.001, title: Largest γ (s) }
  min_period_seconds: { <<: *positive, default: 600, title: Shortest period (s) }
  max_period_seconds: { <<: *positive, default: 36000, title: Longest period (s) }

  sky_barycentring_ratio: { <<: *positive, default: 17, title: Sky search's barycentring over filtering }
  binary_barycentring_ratio: { <<: *positive, default: 23, title: Orbit search's barycentring over filtering }
  timing_repeats: { <<: *count, default: 5, title: Trials of each timing }

  study_loosest_tolerance: { <<: *positive, default: 1e3, title: Loosest tolerance studied }
  study_tightest_tolerance: { <<: *positive, default: 1e-14, title: Tightest tolerance studied }
  study_points: { <<: *count, default: 2000, title: New points in the study }

  enrichment_points: { type: integer, minimum: 1, default: 2000, title: New orbits in each round }
  enrichment_rounds: { type: integer, minimum: 1, maximum: 1000, default: 3, title: Most rounds of enrichment }

  search_start_gps: { type: number, default: 1226448018, title: Start of the searches (GPS seconds) }
  search_days: { type: number, minimum: 5, default: 90, title: Span of the searches (days) }
  search_noise_asd: { <<: *positive, default: 4e-24, title: Noise (strain per root hertz) }
  search_templates: { <<: *count, default: 12000, title: Templates }
  search_slow_templates: { <<: *count, default: 10, title: Templates that LALSuite runs }

  outlook_years: { type: number, minimum: 0.1, maximum: 8, default: 4, title: Span of the outlook (years) }
  outlook_step_seconds: { type: number, minimum: 10, maximum: 86400, default: 240, title: Step of the outlook (s) }

  max_memory_gb: { <<: *positive, default: 16, title: Most memory for a job (GB) }
