"""Changes of domain that the methods share."""
