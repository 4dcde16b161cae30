"""The systems under test, each behind the small interface that `measure` needs."""
