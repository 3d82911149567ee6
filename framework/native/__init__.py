"""The compiled half of the framework. `docs/architecture.md` explains how it meets the Python half."""
