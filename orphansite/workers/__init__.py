"""Getting a run to a worker: through Redis, or to child processes that the server owns."""
