"""Hourly series: calendars, units, and meter, price and weather files."""
