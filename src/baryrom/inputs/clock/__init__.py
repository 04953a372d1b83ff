"""The one way from numbers and dates, and all that is said of them, to instants."""
