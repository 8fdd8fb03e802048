"""Receiver gathers of nodes and cables on the seabed."""
