"""RSF, SEG-Y and SU on disk and in pipes."""
