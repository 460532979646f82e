"""Substances and their properties, each with its source."""
