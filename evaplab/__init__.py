"""Vapor pressure from mass loss."""
