"""Instants and time scales. Each module uses only those before it: calendar, stamps, grids,
scales, arguments.
"""
