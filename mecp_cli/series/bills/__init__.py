"""A synthetic hourly demand from bills, a type of building and the weather."""
