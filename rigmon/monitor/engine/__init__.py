"""What runs the rules. It knows none of them."""
