"""Every write to projections and runs. Views call these; these call the engine."""
