"""What the book needs beside flows: its dependencies on code, its figures, its claims and its page."""
