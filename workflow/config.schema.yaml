# What config.yaml may hold. Rules that tie keys together are in planning/settings.py.
# A key that is absent takes its default, which is the paper's value.
$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false

$defs:
  positive: &positive { type: number, exclusiveMinimum: 0 }
  count: &count { type: integer, minimum: 1 }
  eccentricity: &eccentricity { type: number, minimum: 0, exclusiveMaximum: 1 }

properties:
  seed: { type: integer, minimum: 0, default: 2018 }

  site: { type: string, enum: [H1, L1, V1, K1, G1, I1, E0, E1, E2, E3], default: H1 }
  ephemeris: { type: string, enum: [DE200, DE405, DE421, DE430, DE435, DE436, DE440], default: DE405 }
  units: { type: string, enum: [TCB, TDB], default: TCB }
  start_gps: { type: number, default: 1167264018 }
  span_days: { <<: *positive, default: 365.25 }
  step_seconds: { type: number, minimum: 0.001, default: 60 }
  ssb_tolerance: { <<: *positive, default: 0.1 }
  ssb_training_points: { <<: *count, default: 5000 }
  validation_rounds: { type: integer, minimum: 1, maximum: 10000, default: 18 }
  validation_points: { <<: *count, default: 2000 }
  spline_sky_points: { <<: *count, default: 100 }

  binary_tolerance: { <<: *positive, default: 1e-8 }
  binary_training_points: { <<: *count, default: 5000 }
  max_eccentricity: { <<: *eccentricity, default: 0.25 }
  orbit_period_seconds: { type: number, minimum: 1, default: 3600 }
  orbit_stamps: { type: integer, minimum: 8, default: 3601 }
  sweep_max_eccentricity: { <<: *eccentricity, default: 0.9 }
  sweep_step: { type: number, minimum: 0.001, default: 0.05 }
  binary_test_systems: { <<: *count, default: 10000 }
  max_asini_seconds: { <<: *positive, default: 100 }
  max_gamma_seconds: { type: number, minimum: 0, default: 0.001 }
  min_period_seconds: { <<: *positive, default: 600 }
  max_period_seconds: { <<: *positive, default: 36000 }

  sky_barycentring_ratio: { <<: *positive, default: 17 }
  binary_barycentring_ratio: { <<: *positive, default: 23 }
  timing_repeats: { <<: *count, default: 5 }

  study_loosest_tolerance: { <<: *positive, default: 1e3 }
  study_tightest_tolerance: { <<: *positive, default: 1e-14 }
  study_points: { <<: *count, default: 2000 }

  enrichment_points: { type: integer, minimum: 1, default: 2000 }
  enrichment_rounds: { type: integer, minimum: 1, maximum: 1000, default: 3 }

  search_start_gps: { type: number, default: 1226448018 }
  search_days: { type: number, minimum: 5, default: 90 }
  search_noise_asd: { <<: *positive, default: 4e-24 }
  search_templates: { <<: *count, default: 12000 }
  search_slow_templates: { <<: *count, default: 10 }

  outlook_years: { type: number, minimum: 0.1, maximum: 8, default: 4 }
  outlook_step_seconds: { type: number, minimum: 10, maximum: 86400, default: 240 }

  max_memory_gb: { <<: *positive, default: 16 }
