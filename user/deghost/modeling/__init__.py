"""Synthetic data from closed forms, independent of the operators that the methods invert."""
