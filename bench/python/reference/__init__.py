"""What the tools are judged by, and the conversions between formats. Never timed."""
