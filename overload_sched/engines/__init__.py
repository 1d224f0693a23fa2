"""The searches and the bounds, behind one interface."""
