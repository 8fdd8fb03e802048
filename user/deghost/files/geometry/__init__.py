"""From trace headers to shots, cables and channel positions, for SEG-Y, SU and Madagascar's tfile alike."""
