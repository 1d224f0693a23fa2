"""Task lists in spreadsheets. `reading` is the way in, and goes through these in turn:

- `files` gives each sheet as a `table` of text. `words` has the vocabulary, and `cells` and `dates` read single cells.
- `columns` finds the table of tasks, and each column's role.
- `task_list` has the rows read by `tasks`, and the other tables by `beside`.
- `planning` makes a `Plan` of that, on the grid that `slots` chooses. The plans layer does the rest.

`output` writes a problem, a result, or the user's own list with its new dates.
"""
