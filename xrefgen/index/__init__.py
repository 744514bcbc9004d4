"""Many records to filed, linked entries."""
