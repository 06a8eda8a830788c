"""Reading, writing and inspecting a file of any supported format. Each format itself is in `formats`."""
