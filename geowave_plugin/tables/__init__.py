"""From text and spreadsheets to typed columns: layouts, roles, units and no-data codes."""
