"""Named knowledge bases, kept in memory and, given a folder, on disk."""
