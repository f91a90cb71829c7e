"""A given plant in one year: its LP in windows, the prices that it gives, and real schedules."""
