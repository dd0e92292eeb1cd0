"""The properties of fluids, in SI. Nothing here knows of bearings."""
