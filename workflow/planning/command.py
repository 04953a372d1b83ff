"""The words of the user's command, which say more than the `config` that Snakemake makes of them.

Snakemake reads the Snakefile again for some jobs, as on a cluster, with other words. Those jobs
inherit the user's through the environment.
"""

import argparse
import base64
import json
import os
import sys

VARIABLE = "BARYROM_WORDS"
IS_A_JOB = VARIABLE in os.environ
os.environ.setdefault(VARIABLE, base64.b64encode(json.dumps(sys.argv[1:]).encode()).decode())
WORDS: list[str] = json.loads(base64.b64decode(os.environ[VARIABLE]))


def typed_settings() -> dict[str, str]:
    """What followed --config, as typed: Snakemake reads a run named nan or True as a value."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--config", "-C", nargs="*", default=[])
    pairs = (word.partition("=") for word in parser.parse_known_args(WORDS)[0].config)
    return {key.lower(): value for key, _, value in pairs}
