"""The dashboard kit: a page of controls and results made from a plain function."""
