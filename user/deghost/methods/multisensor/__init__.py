"""Methods for P, Vy and Vz."""
