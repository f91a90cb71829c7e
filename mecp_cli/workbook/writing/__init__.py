"""Writing input workbooks and their reference page from the schema."""
