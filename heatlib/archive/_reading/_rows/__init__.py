"""A file's rows: its sources and layout, their times, and their meters."""
