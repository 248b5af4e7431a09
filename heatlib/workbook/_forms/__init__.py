"""Forms for a station, a duty and an archive, made with the kit."""
