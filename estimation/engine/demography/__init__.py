"""Population without HIV: life tables, the projection step and set-up from UN data."""
