"""The test of "this unit belongs to one group only".

A unit's *tie* to a group is its mean link with that group's *core*, its purest members. A pure unit is tied
to the other groups as the core of its own group is, and a mixed one more closely to one of them. `shocks`
and `lags` measure that excess in standard errors, and `decision` chooses between them.
"""
