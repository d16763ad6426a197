"""The methods of Goubko and Veremyev, and the constructions that they cite."""
