"""Results as people read them. `facts` holds what there is to say, and `terminal`, `charts` and `pages` show it.

The modules beside those write a file, by its extension.
"""
