"""From a run's plugins to the hooks that the kernel calls."""
