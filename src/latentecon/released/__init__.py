"""What earlier releases promised: their names, and the results that users pickled with them.

Nothing else in the library keeps an old name or reads an old format.
"""
