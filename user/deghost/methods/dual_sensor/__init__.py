"""Methods for P and Vz, and the crossline tools that they need."""
