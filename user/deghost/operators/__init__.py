"""What a design returns: linear steps, with no decision left in them."""
