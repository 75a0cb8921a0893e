"""What a store is made of: domains, and the trail that restores them."""
