"""Token swapping as Boolean models: the formulations, the back ends, and what drives them."""
