"""What several engines use: the distance bound, measures of size, and a hash table of states."""
