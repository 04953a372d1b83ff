"""Converting numbers and dates to instants, using their headings, keywords and options."""
