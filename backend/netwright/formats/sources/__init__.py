"""From what the user names to files of known formats: folders, archives and format detection."""
