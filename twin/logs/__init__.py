"""What a shop's logs say: its work reports and its stops."""
