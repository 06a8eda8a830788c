"""Eclipse GRDECL."""
