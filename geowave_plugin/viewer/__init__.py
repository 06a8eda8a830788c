"""Showing a model with its drillholes: in a window (`api.view`), or on paper (`sheets.plot_sections`).

Both read their arguments with `inputs` and `arrays`. In the window, `controller.Viewer` holds the state, and `events`
calls it for the mouse and the keys. It draws a `scene` for each realisation that is shown, and the `panel` beside them.
"""
