"""From the bytes of a SEG-Y or SU file to trace headers and samples, and back."""
