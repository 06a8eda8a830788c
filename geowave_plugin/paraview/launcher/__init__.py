"""Finding ParaView, and preparing a private folder from which it can load the plugin."""
