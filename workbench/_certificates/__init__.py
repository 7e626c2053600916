"""Certificates: making them, and presenting what the checker accepted."""
