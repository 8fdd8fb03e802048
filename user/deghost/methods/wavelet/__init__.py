"""The source's wavelet: its signature, and the filters that shape it."""
