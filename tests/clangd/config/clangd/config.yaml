# Stands in for the user's own settings in tests.
Index:
  Background: Skip
  StandardLibrary: No
Diagnostics:
  UnusedIncludes: None
