"""What every table of the site file is read with: values, units and error messages."""
