# What config.yaml may hold. Rules that tie keys together are in planning/settings.py.
# A key with a `default` may be absent, so that an older config.yaml still serves.
$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false

$defs:
  positive: &positive { type: number, exclusiveMinimum: 0 }
  count: &count { type: integer, minimum: 1 }
  eccentricity: &eccentricity { type: number, minimum: 0, exclusiveMaximum: 1 }

properties:
  seed: { type: integer, minimum: 0 }

  site: { type: string, enum: [H1, L1, V1, K1, G1, I1, E0, E1, E2, E3] }
  ephemeris: { type: string, enum: [DE200, DE405, DE421, DE430, DE435, DE436, DE440] }
  units: { type: string, enum: [TCB, TDB] }
  start_gps: { type: number }
  span_days: *positive
  step_seconds: { type: number, minimum: 0.001 }
  ssb_tolerance: *positive
  ssb_training_points: *count
  validation_rounds: { type: integer, minimum: 1, maximum: 10000 }
  validation_points: *count
  spline_sky_points: *count

  binary_tolerance: *positive
  binary_training_points: *count
  max_eccentricity: *eccentricity
  orbit_period_seconds: { type: number, minimum: 1 }
  orbit_stamps: { type: integer, minimum: 8 }
  sweep_max_eccentricity: *eccentricity
  sweep_step: { type: number, minimum: 0.001 }
  binary_test_systems: *count
  max_asini_seconds: *positive
  max_gamma_seconds: { type: number, minimum: 0 }
  min_period_seconds: *positive
  max_period_seconds: *positive

  sky_barycentring_ratio: *positive
  binary_barycentring_ratio: *positive
  timing_repeats: *count

  study_loosest_tolerance: *positive
  study_tightest_tolerance: *positive
  study_points: *count

  enrichment_points: { type: integer, minimum: 1, default: 2000 }
  enrichment_rounds: { type: integer, minimum: 1, maximum: 1000, default: 3 }

  search_start_gps: { type: number }
  search_days: { type: number, minimum: 5 }
  search_noise_asd: *positive
  search_templates: *count
  search_slow_templates: *count

  outlook_years: { type: number, minimum: 0.1, maximum: 8, default: 4 }
  outlook_step_seconds: { type: number, minimum: 10, maximum: 86400, default: 240 }

  max_memory_gb: *positive
