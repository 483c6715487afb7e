"""Lower bounds: the distance bound and the pair bound."""
