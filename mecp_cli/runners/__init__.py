"""Where runs beside the main one are made: in other processes, or on a cluster."""
