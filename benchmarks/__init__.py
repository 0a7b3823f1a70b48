"""Speed and memory, each measured against a yardstick in the same run."""
