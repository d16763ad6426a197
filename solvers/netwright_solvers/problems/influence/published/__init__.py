"""The methods of Bouras (2019), chapter 5. Numbers in docstrings are its equations."""
