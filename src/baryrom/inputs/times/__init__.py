"""Files of arrival times."""
