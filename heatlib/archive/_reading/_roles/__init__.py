"""Which column plays which role, and in what system: by its heading, by its values, or by asking."""
