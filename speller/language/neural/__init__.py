"""A local neural language model, which says what word comes next. Private."""
