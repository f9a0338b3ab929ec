"""What the operator's page is sent: the live stream, its heading, trend and lifts."""
