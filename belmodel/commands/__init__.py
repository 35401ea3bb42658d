"""One public function for each command: read, compute, write, and return tables."""
