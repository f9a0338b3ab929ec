"""The simulated cranes behind OPC UA and S7, each served by its library's own server."""
