"""What a model says. Each has its page in models/, and knows no solver."""
