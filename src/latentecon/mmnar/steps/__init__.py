"""Steps 2 to 8 of Algorithm 1, from a network to memberships. Both recipes are built from them."""
