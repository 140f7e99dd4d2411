"""How results are shown: tables as text, HTML and LaTeX, the style of plots, and progress."""
