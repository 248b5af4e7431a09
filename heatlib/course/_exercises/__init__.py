"""The exercises of each lesson, in rising order of difficulty."""
