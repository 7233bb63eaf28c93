# Each benchmark is an executable named bench-NAME that prints a table.
