"""Task lists in spreadsheets.

`files` gives tables of text, and `words` the vocabulary. `finding` and `columns` find the tasks' table and each
column's role. `task_list` has the `rows` sorted and their cells read, by `times`, `progress`, `outline`, `people`,
`staff`, `lengths` and `links` in turn, and `planning` makes a `Plan` of that. `reading` is the way in.

`export` writes a problem, `schedule` a result, and `layout` the user's own list with the new dates.
"""
