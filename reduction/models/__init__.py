"""The published models, each under its author's name: its equations, then its estimates for a substance."""
