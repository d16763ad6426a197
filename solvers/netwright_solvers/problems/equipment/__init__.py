"""Which line card to fit on each link, when the cards' metrics decide the routing."""
