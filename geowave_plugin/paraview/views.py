"""Changes to ParaView's session: colouring the plugin's new representations, and showing a drawn seed."""

from pathlib import Path
from typing import Any

from ..filters.declared import CapabilityFilter

_CELLS = 1  # VTK's code for cell data, vtkDataObject.FIELD_ASSOCIATION_CELLS
_watched: dict[str, Any] = {}  # our observer of each session


def active_session() -> Any:
    """Return the proxy manager of the active session, or a false value on a remote server, which has none."""
    from paraview.modules.vtkRemotingServerManager import vtkSMProxyManager

    return vtkSMProxyManager.IsInitialized() and vtkSMProxyManager.GetProxyManager().GetActiveSessionProxyManager()


def show_drawn_seed(algorithm: CapabilityFilter) -> None:
    """Put a seed that was drawn at random into the filter's panel, so that a saved state repeats the run."""
    session = active_session()
    for proxy in _registered(session, "sources") if session else ():
        if proxy.GetClientSideObject() is algorithm:
            seed = algorithm.keep_drawn_seed()
            if seed is not None:
                proxy.GetProperty("Seed").SetElement(0, seed)


def watch(session: Any) -> None:
    """Colour the plugin's representations as they are registered, since ParaView would leave them a solid colour."""
    address = session.GetAddressAsString("")
    if address in _watched and session.HasObserver("RegisterEvent", _watched[address]):
        return
    seen = {view.GetGlobalID() for view in _registered(session, "representations")}

    def on_register(caller: Any, _: str) -> None:
        fresh = [view for view in _registered(caller, "representations") if view.GetGlobalID() not in seen]
        seen.update(view.GetGlobalID() for view in fresh)
        if not caller.GetInLoadXMLState():  # a saved state keeps its own colouring
            for view in fresh:
                source = view.IsA("vtkSMPVRepresentationProxy") and view.GetProperty("Input").GetProxy(0)
                if source and source.GetXMLName().startswith("GeoWave"):
                    _colour_by_active_array(view)
                    _hide_inputs(caller, source)

    _watched[address] = session.GetCommand(session.AddObserver("RegisterEvent", on_register))


def _registered(session: Any, group: str) -> list[Any]:
    from paraview.modules.vtkRemotingServerManager import vtkSMProxyIterator

    registered = []
    proxies = vtkSMProxyIterator()
    proxies.SetSessionProxyManager(session)
    proxies.SetModeToOneGroup()
    proxies.Begin(group)
    while not proxies.IsAtEnd():
        registered.append(proxies.GetProxy())
        proxies.Next()
    return registered


def _colour_by_active_array(view: Any) -> None:
    source = view.GetProperty("Input")
    style = view.GetProperty("Representation")
    data = source.GetProxy(0).GetDataInformation(source.GetOutputPortForConnection(0))
    active = data.GetCellDataInformation().GetAttributeInformation(0)
    if active is not None and style.GetElement(0) != "Outline":
        view.SetScalarColoring(active.GetName(), _CELLS)
        view.RescaleTransferFunctionToDataRange(True)
    if source.GetProxy(0).GetXMLName() == "GeoWaveSection" and source.GetOutputPortForConnection(0) == 1:
        for name, value in {
            "LineWidth": 6,
            "PointSize": 10,
            "RenderLinesAsTubes": 1,
            "RenderPointsAsSpheres": 1,
        }.items():
            view.GetProperty(name).SetElement(0, value)
        view.UpdateVTKObjects()


def _hide_inputs(session: Any, source: Any) -> None:
    """Hide a new filter's inputs, except a simulator's holes. ParaView itself would hide all of them or none."""
    from paraview.modules.vtkRemotingCore import vtkProcessModule

    program = Path(vtkProcessModule.GetProcessModule().GetProgramPath()).name
    if not source.GetProperty("HardData") or not program.startswith("paraview"):
        return
    hidden = ["Input", "TrainingImage", "ZoneImages", "AlternativeImages"]
    if source.GetXMLName() == "GeoWaveSection":
        hidden.append("HardData")
    inputs = {connection for name in hidden for connection in _connections(source.GetProperty(name))}
    for view in _registered(session, "representations"):
        if view.IsA("vtkSMPVRepresentationProxy") and inputs.intersection(_connections(view.GetProperty("Input"))):
            view.GetProperty("Visibility").SetElement(0, 0)
            view.UpdateVTKObjects()


def _connections(port: Any) -> list[tuple[int, int]]:
    count = port.GetNumberOfProxies() if port else 0
    return [
        (port.GetProxy(k).GetGlobalID(), port.GetOutputPortForConnection(k)) for k in range(count) if port.GetProxy(k)
    ]
