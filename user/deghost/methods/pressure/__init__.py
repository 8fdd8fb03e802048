"""Methods for pressure alone."""
