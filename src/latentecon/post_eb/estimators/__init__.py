"""The steps put together into estimators, and the recipes that choose among them."""
