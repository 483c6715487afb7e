"""Good schedules. Nothing here claims a bound."""
