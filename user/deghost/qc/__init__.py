"""Measurements and pictures that show whether a result can be trusted."""
