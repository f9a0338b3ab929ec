"""OPC UA servers, read through asyncua."""
