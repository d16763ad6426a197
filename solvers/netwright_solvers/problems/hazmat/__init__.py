"""Which roads to close to dangerous goods."""
