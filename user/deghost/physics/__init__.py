"""Water, wavenumbers and ghost operators: each formula once."""
