"""What the runs of all simulators share: their options, threads and executors, stores and resuming."""
