"""Translate a par file's lines into parameters and settings. `model/pulsar.py` completes them."""
