"""Third stage: stamps as steps on one clock, local standard time."""
