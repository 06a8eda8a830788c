"""VTK datasets to and from arrays. Nothing here imports PyVista, which ParaView cannot load."""
