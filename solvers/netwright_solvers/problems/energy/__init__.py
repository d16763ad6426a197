"""Which routers and links may sleep."""
