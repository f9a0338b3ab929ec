"""What `rigmon probe` shows of a device beside its signals: one view for each protocol."""
