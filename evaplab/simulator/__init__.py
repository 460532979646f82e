"""A furnace and an evaporating sample with known truth, behind the real serial protocols."""
