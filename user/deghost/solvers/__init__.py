"""Wiener weights, and sparse and least-squares fits."""
