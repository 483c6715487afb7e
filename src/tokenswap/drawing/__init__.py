"""Pictures of instances and schedules. The web page draws from the same `Scene`."""
