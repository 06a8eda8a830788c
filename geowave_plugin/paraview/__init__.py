"""The ParaView side of the plugin: panels, proxies and colours over the VTK filters."""
