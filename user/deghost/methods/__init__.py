"""One module per method: gathers in, gathers out, no files."""
