"""The forms of the design calculations. The API's requests are derived from them."""
