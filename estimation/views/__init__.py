"""Pages. They read models, write through services, and check access in `orphansite.permissions`."""
