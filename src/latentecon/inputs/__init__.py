"""The one way in for users' data, shared by the estimators and the commands.

Whatever decides what data mean is here, so that the answer depends neither on the estimator nor on how the
data were stored. `latentecon.data` only turns files into frames.

| Module | Settles |
|---|---|
| `frames` | pandas, polars or Arrow; which column a name means |
| `columns` | Numbers or categories; which value of an outcome counts as 1 |
| `labels`, `nodes` | When two ids are the same, their order, and matching by id |
| `periods`, `dates` | The order of time |
| `panels`, `bars` | The layout of a panel of series, and of daily prices |
| `formulas`, `design`, `collinearity` | What a formula says, its matrix, and that matrix's rank |
| `networks` | A matrix of links, from a matrix, an edge list or a graph |
| `arguments` | Checks of options and seeds |
| `cells`, `wording` | Text in cells, and labels in messages |
"""
