"""From reference runs to the apparatus factor."""
