"""The SQLite database: its schema, its migrations, the one writer and the queries."""
