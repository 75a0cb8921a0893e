"""How plugins declare themselves, are called, share state and are told of mistakes."""
