"""What is measured on a record: its band and noise, the depth, the scale of Vz and the slowness."""
