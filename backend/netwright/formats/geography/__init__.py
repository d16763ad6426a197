"""What needs coordinates: joining lines into a network, measuring, and finding what lies nearby."""
