"""The timing model: what is known of a pulsar before there are any times.

`parameters.toml` has a row for each parameter. `checks` takes in a caller's values, and `par`
translates a par file into the same. `pulsar` completes them into a `Pulsar`. `sky`, `binary` and
`spin` then lay them out as the records that the kernels read.
"""
