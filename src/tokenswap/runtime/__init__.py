"""A solve in progress: its limits, its best schedule and bound, and the evidence."""
