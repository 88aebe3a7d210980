"""Times `working-set` against each peer at its best settings. docs/performance.md has the method."""
