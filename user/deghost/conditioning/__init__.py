"""What is done to a record before any method sees it: dead channels, the direct wave and mutes."""
