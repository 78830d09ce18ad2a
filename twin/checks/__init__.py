"""What a plant can never do, and which rules of the shop a schedule breaks."""
