# The whole experiment, at the settings in `config`. Include a new file of rules at the end.


include: "ssb.smk"
include: "binary.smk"
include: "timing.smk"
include: "checks.smk"
include: "search.smk"
include: "outlook.smk"
include: "figures.smk"
