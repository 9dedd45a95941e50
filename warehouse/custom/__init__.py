"""The analyst's SQL: models, which become the schema `custom`, and checks on results."""
