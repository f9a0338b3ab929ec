"""Messages to people by mail, chat or webhook."""
