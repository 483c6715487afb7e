"""What solves a model. Each takes a `Model`, and knows no formulation."""
