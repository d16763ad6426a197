"""From loose cells to named, typed columns: encodings, headers and values."""
