"""The cheapest connected network that feeds every site."""
