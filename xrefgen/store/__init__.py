"""The index, and the only SQL: its schema, the steps that build it and the queries that read it."""
