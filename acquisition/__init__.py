"""Readings in SI units, from a serial port or a file."""
