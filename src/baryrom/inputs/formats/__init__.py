"""Readers that give each file format's keywords and columns, without interpreting them."""
