"""Building for other systems on Linux, and running the Windows build under Wine."""
