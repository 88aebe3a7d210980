"""Times our public calls against each peer's, at its best settings. docs/performance.md has the method."""
