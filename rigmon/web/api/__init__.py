"""The JSON routes that read the present state and make records."""
