"""The Elastic-net cost, and one file for each method that tracks its minimum."""
