"""Tables with one support a row.

text → `splitting` → Grid → `sides`, `blocks`, `choice` → Grid of one table → `layout` → Table
     → `columns` → Plan → `supports` → Reading

Workbooks enter as a Grid, and arrays as a Table.
"""
