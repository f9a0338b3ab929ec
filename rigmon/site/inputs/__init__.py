"""Where readings come from: devices, signals and logs."""
