"""What planning produces: plant, hourly schedules and their yearly totals."""
