"""One reader for each format: bytes in, sheets out."""
